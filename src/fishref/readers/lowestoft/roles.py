"""Which quantity each file of a Lowestoft set holds.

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
# The first pattern that matches counts.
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
ENDINGS = SAM | {
    "la": "landings_tonnes",
    "ln": "landings_numbers",
    "da": "discards_tonnes",
    "dn": "discards_numbers",
    "ca": "catch_tonnes",
}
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
FLEETS = ("landings", "discards", "catch")
MAX_F = 20
UNUSED = "starting_f"


def stem(name: str) -> str:
    """A file's name in lower case, without its suffix or that of its compression."""
    return re.sub(r"(\.\w{1,4})?(\.(gz|bz2|xz))?$", "", name.lower(), count=1)


def _match(patterns: Mapping[str, str], text: str) -> str:
    return next((role for role, pattern in patterns.items() if re.search(pattern, text.lower())), "")


def _measure(role: str) -> str:
    """The role without regard to whether it concerns landings, discards or both."""
    return re.sub(r"^(landings|discards)_", "catch_", role)


def _coded(file: File) -> str:
    """The role that the file-type code gives. FLR writes F and N as 12 and 13; others use 11 and 12."""
    body = file.head[(file.years_at or 0) + 3 :]
    if file.code == 12 and any(value > MAX_F for line in body for value in line.values[1:-1]):
        return "numbers"
    return CODES.get(file.code, "")


def role_of(file: File, place: int | None = None, trust_code: bool = True) -> str:
    """The quantity that most clues point to, or "" if there is no clue."""
    coded = _coded(file) if trust_code else ""
    named, ending = _match(NAMES, stem(file.name)), ENDINGS.get(stem(file.name)[-2:], "")
    placed = STANDARD[place] if place is not None and place < len(STANDARD) else ""
    votes: Counter[str] = Counter()
    exact = named or ENDINGS.get(stem(file.name), "")
    for role, weight in [(exact, 12), (coded, 10), (_match(TITLES, file.title), 8), (ending, 4), (placed, 5)]:
        votes[_measure(role)] += weight if role else 0
    measure = votes.most_common(1)[0][0]
    if not measure.startswith("catch_"):
        return measure
    fleets = [role.split("_")[0] for role in (coded, exact, ending) if _measure(role) == measure]
    titled = [fleet for fleet in FLEETS if fleet[:4] in file.title.lower()]
    return measure.replace("catch", [*fleets, *(titled if len(titled) == 1 else []), "landings"][0])


def assign_roles(files: list[tuple[int | None, File]]) -> tuple[dict[str, File], list[str]]:
    """The files by quantity, from (place in the index, file) pairs, and any doubts about them."""
    codes = Counter(file.code for _, file in files)
    roles: dict[str, File] = {}
    doubted, warnings = [], []
    for place, file in files:
        role = role_of(file, place, trust_code=codes[file.code] == 1)
        if not role:
            warnings.append(f"{file.name} was left out: nothing says which quantity it holds")
        elif role in roles and roles[role].text != file.text:
            raise InputError(
                f"{roles[role].name} and {file.name} both seem to hold {role}; list one of them in an index "
                "file, or correct the file-type code on line 2"
            )
        elif role != UNUSED:
            roles[role] = file
            if _measure(_coded(file)) != _measure(role):
                doubted.append(f"{file.name} as {role}")
    if doubted:
        warnings.append(f"file-type codes are missing or unusual; read {', '.join(doubted)}")
    return roles, warnings
