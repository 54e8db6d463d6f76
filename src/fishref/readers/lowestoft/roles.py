"""Which quantity each file of a Lowestoft set holds, which is called its role.

Programs disagree on file-type codes and people on the order of an index, so no one clue is trusted:
a file's name, code, title and place in the index each cast a vote.
"""

import re
from collections import Counter
from collections.abc import Mapping

from fishref.errors import InputError
from fishref.readers.lowestoft.file import File

# The order of a standard index, which is also that of codes 1 to 10.
STANDARD = (
    "landings_tonnes",
    "landings_numbers",
    "landings_weight",
    "stock_weight",
    "natural_mortality",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
    "starting_f",
    "starting_f",
)
# The role of each file-type code.
CODES: dict[float | None, str] = {
    **dict(enumerate(STANDARD, start=1)),
    11: "fishing_mortality",
    12: "fishing_mortality",
    13: "numbers",
    21: "discards_tonnes",
    22: "discards_numbers",
    23: "discards_weight",
    24: "catch_tonnes",
    25: "catch_numbers",
    26: "catch_weight",
    27: "fishing_mortality",
    28: "numbers",
}
# The names of SAM's input files.
SAM = {
    "cn": "catch_numbers",
    "cw": "catch_weight",
    "dw": "discards_weight",
    "lw": "landings_weight",
    "lf": "landed_fraction",
    "sw": "stock_weight",
    "nm": "natural_mortality",
    "mo": "maturity",
    "pf": "f_before_spawning",
    "pm": "m_before_spawning",
}
# Patterns in a file's name. The first that matches counts.
NAMES = {
    "landings_tonnes": r"laton",
    "landings_numbers": r"lanum",
    "landings_weight": r"wela",
    "discards_tonnes": r"dis?ton",
    "discards_numbers": r"dis?num",
    "discards_weight": r"wedi",
    "catch_tonnes": r"caton",
    "catch_numbers": r"canum",
    "catch_weight": r"weca",
    "natural_mortality": r"natmor",
    "maturity": r"matprop|propmat",
    "f_before_spawning": r"fprop|propf",
    "m_before_spawning": r"mprop|propm",
    "stock_weight": r"^west(?!ern)|west$",
    "numbers": r"(^|[-_])n$|stock[._]?n$",
    "fishing_mortality": r"(^|[-_])f$|harvest$",
}
# The last two letters of a file's name.
ENDINGS = SAM | {
    "la": "landings_tonnes",
    "ln": "landings_numbers",
    "da": "discards_tonnes",
    "dn": "discards_numbers",
    "ca": "catch_tonnes",
}
# Patterns in a file's title. The first that matches counts.
TITLES = {
    "f_before_spawning": r"\b(f|fishing mortality) before|\bprop\w*[. ]+(of )?f\b|harvest.spwn",
    "m_before_spawning": r"\b(m|natural mortality) before|\bprop\w*[. ]+(of )?m\b|m.spwn",
    "starting_f": r"\bf\b.*(oldest|last|final|terminal)|(oldest|terminal).*\bf\b",
    "natural_mortality": r"natural.mort",
    "fishing_mortality": r"fishing.mort",
    "maturity": r"matur|prop.mat",
    "stock_weight": r"stock.(mean.)?(weight|wt)|weights?.(at.age.)?in.(the.)?stock",
    "numbers": r"stock.n(umbers)?\b",
    "catch_weight": r"weights?.(at.age|in.(the.)?(catch|land|disc))|mean.weight",
    "catch_numbers": r"numbers|thousands",
    "catch_tonnes": r"tonnes",
}
CATCH_PARTS = ("landings", "discards", "catch")
MAX_F = 20  # a file with larger values holds numbers, not F
UNUSED = "starting_f"

# The votes that each clue casts.
NAME_VOTES = 12
CODE_VOTES = 10
TITLE_VOTES = 8
PLACE_VOTES = 5
ENDING_VOTES = 4


def stem(name: str) -> str:
    """Return a file's name in lower case, without its suffix or that of its compression."""
    return re.sub(r"(\.\w{1,4})?(\.(gz|bz2|xz))?$", "", name.lower(), count=1)


def _first_match(patterns: Mapping[str, str], text: str) -> str:
    """Return the first role whose pattern occurs in the text, or "" if none does."""
    for role, pattern in patterns.items():
        if re.search(pattern, text.lower()):
            return role
    return ""


def _as_catch(role: str) -> str:
    """Return the role with "catch" for "landings" or "discards", which many clues do not tell apart."""
    return re.sub(r"^(landings|discards)_", "catch_", role)


def _role_by_code(file: File) -> str:
    """Return the role that the file-type code gives. FLR writes F and N as 12 and 13; others as 11 and 12."""
    if file.code == 12:
        values_at = (file.years_at or 0) + 3
        for line in file.head[values_at:]:
            inner_values = line.values[1:-1]  # either end may be a year
            if any(value > MAX_F for value in inner_values):
                return "numbers"
    return CODES.get(file.code, "")


def role_of(file: File, place: int | None = None, trust_code: bool = True) -> str:
    """Return the role that gets the most votes, or "" if there is no clue.

    `place` is the file's position in its index, counted from 0.
    """
    name = stem(file.name)
    by_name = _first_match(NAMES, name) or ENDINGS.get(name, "")
    by_code = _role_by_code(file) if trust_code else ""
    by_title = _first_match(TITLES, file.title)
    by_ending = ENDINGS.get(name[-2:], "")
    by_place = STANDARD[place] if place is not None and place < len(STANDARD) else ""

    # A tie goes to the clue that comes first here.
    clues = [
        (by_name, NAME_VOTES),
        (by_code, CODE_VOTES),
        (by_title, TITLE_VOTES),
        (by_ending, ENDING_VOTES),
        (by_place, PLACE_VOTES),
    ]
    votes: Counter[str] = Counter()
    for role, count in clues:
        if role:
            votes[_as_catch(role)] += count
    if not votes:
        return ""
    winner, _ = votes.most_common(1)[0]
    if not winner.startswith("catch_"):
        return winner

    # It remains to say whether the file is of the landings, the discards or the whole catch.
    for role in (by_code, by_name, by_ending):
        if _as_catch(role) == winner:
            return role
    parts_in_title = [part for part in CATCH_PARTS if part[:4] in file.title.lower()]
    part = parts_in_title[0] if len(parts_in_title) == 1 else "landings"
    return winner.replace("catch", part)


def assign_roles(files: list[tuple[int | None, File]]) -> tuple[dict[str, File], list[str]]:
    """Return the files by role, and any warnings about them. Each comes with its place in the index."""
    code_counts = Counter(file.code for _, file in files)
    files_by_role: dict[str, File] = {}
    read_against_code = []
    warnings = []
    for place, file in files:
        has_unique_code = code_counts[file.code] == 1
        role = role_of(file, place, trust_code=has_unique_code)
        if not role:
            warnings.append(f"{file.name} was left out: nothing says which quantity it holds")
        elif role in files_by_role and files_by_role[role].text != file.text:
            raise InputError(
                f"{files_by_role[role].name} and {file.name} both seem to hold {role}; list one of them in "
                "an index file, or correct the file-type code on line 2"
            )
        elif role != UNUSED:
            files_by_role[role] = file
            if _as_catch(_role_by_code(file)) != _as_catch(role):
                read_against_code.append(f"{file.name} as {role}")
    if read_against_code:
        warnings.append(f"file-type codes are missing or unusual; read {', '.join(read_against_code)}")
    return files_by_role, warnings
