"""A table with a row for each fish: its length, with its age or weight, and perhaps its sex."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.core.wording import only_if
from fishref.errors import InputError, choose
from fishref.readers.source import Source, open_source
from fishref.readers.table.cells import HEADER_ROWS, Table, is_footer, read_tables
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.numerals import MISSING, readings
from fishref.readers.table.sheets import Row, every_sheet
from fishref.readers.table.wide import AGE

SYNONYMS = {
    "age": "edad ages age_yrs otolith_age final_age age_reading edad_otolito",
    "length": "talla longitud total_length tl longitud_total talla_total lt fork_length fl longitud_furcal "
    "standard_length sl len lngt lngt_class length_class fish_length largo size l length_mm length_cm",
    "weight": "peso total_weight peso_total peso_vivo individual_weight ind_wgt body_weight wt wgt mass pt w "
    "weight_g weight_kg",
    "sex": "sexo gender sex_code género",
    "count": "CANoAtLngt NoAtALK CANoAtLength NumberAtLength NoAtLength NoAtLngt HLNoAtLngt frequency freq "
    "frecuencia counts number_of_fish no_of_fish n_fish num_fish numbers número number num n",
    "species": "especie species_name scientific_name ScientificName_WoRMS latin_name common_name "
    "species_code SpecCode Valid_Aphia ValidAphiaID AphiaID taxon spp",
    "length_code": "LngtCode",
}
SEXES = {
    **dict.fromkeys(["f", "fem", "female", "females", "hembra", "hembras", "hem", "femenino", "♀"], "female"),
    **dict.fromkeys(["m", "male", "males", "macho", "machos", "mac", "masculino", "♂"], "male"),
}
UNSEXED = "u i n j x nd unk ind indet unknown unsexed undetermined indeterminate immature juvenile "
UNSEXED += "indeterminado indeterminada desconocido inmaduro juvenil"
MISSING_CODES = (99, 999, 9999, 99999)
CM_IN = {".": 0.1, "0": 0.1, "1": 1.0, "2": 1.0, "5": 1.0}  # by DATRAS's length code
MOST_FISH = 5_000_000


@dataclass(frozen=True)
class FishSample:
    """`fish` has a length and any of age, weight and sex, missing where the file's value is unusable.

    `unusable` counts those values by `column` and `reason`, and gives the first `lines` that hold them.
    """

    name: str
    fish: pd.DataFrame
    units: Mapping[str, str] = field(default_factory=dict)
    unusable: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: tuple[str, ...] = ()


def read_fish(
    path: str | Path, columns: Mapping[str, str] | None = None, sexed: bool = True, species: str | None = None
) -> FishSample:
    """The fish of one `species` in a table, in the file's units. Their sex is read only if `sexed`."""
    try:
        source, vocabulary = open_source(path), Vocabulary(SYNONYMS, columns)
        tables = [table for table in read_tables(source, vocabulary) if table.rows]
        usable = [table for table in tables if "length" in table and ("age" in table or "weight" in table)]
        usable = usable or _age_length_keys(source, vocabulary)
        if tables:
            vocabulary.require_mapped((usable or tables)[0].headings)
        if not usable:
            raise InputError(
                "found no table of fish with a length (talla) and an age (edad) or weight (peso); "
                "name other headings with --column length=HEADING"
            )
        usable[0].warnings.extend(f"sheet {other.sheet!r} is left out" for other in usable[1:])
        usable[0].require_aligned()
        return _sample(source.stem, _one_species(usable[0], species), sexed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _age_length_keys(source: Source, vocabulary: Vocabulary) -> list[Table]:
    """Tables of counts with lengths down the side and ages along the top, as a row for each cell."""
    keys = []
    for sheet, rows in every_sheet(source).items():
        for index, (_, headings) in enumerate(rows[:HEADER_ROWS]):
            ages = {i: age[1] for i, text in enumerate(headings) if (age := AGE.fullmatch(text)) and age[1]}
            length = vocabulary.candidates([re.split(r"[/\\]", text)[0] for text in headings]).get("length")
            if length and len(ages) > 2:
                body = [row for row in rows[index + 1 :] if not is_footer(row)]
                Table(headings, body, {}, "" if sheet else ",").require_aligned()
                cells = [
                    Row(line, [row[length[0]], age, row[i] if row[i] not in MISSING else "0"])
                    for line, row in body
                    for i, age in ages.items()
                    if max(i, length[0]) < len(row)
                ]
                columns = {"length": [0], "age": [1], "count": [2]}
                unread = [text for i, text in enumerate(headings) if i not in (*ages, length[0])]
                notes = only_if(
                    unread, f"these are not ages, and are not read: {', '.join(map(repr, unread))}"
                )
                keys.append(Table([headings[length[0]], "age", "count"], cells, columns, ",", sheet, notes))
                break
    return [key for key in keys if key.rows]


def _one_species(table: Table, wanted: str | None) -> Table:
    if "species" not in table and wanted is None:
        return table
    names = table.cells("species")
    spelling = {plain(name): name for name in names}
    groups = table.groups(spelling[plain(name)] for name in names)
    if wanted is not None:
        return choose("species", spelling.get(plain(wanted), wanted), groups)
    if len(named := sorted(filter(None, groups))) > 1:
        raise InputError(
            f"the table holds {len(named)} species; choose one with --species: {', '.join(named[:30])}"
        )
    return table


def _counts(table: Table) -> Ints:
    """How many fish each row stands for."""
    if "count" not in table:
        return np.ones(len(table.rows), dtype=np.int64)
    heading = table.heading("count")
    # These headings may as well be those of each fish's own number, which is seldom repeated.
    cells = table.cells("count")
    if plain(heading) in ("n", "num", "number", "numero") and len(set(cells)) > 0.9 * len(cells):
        table.warnings.append(f"column {heading!r} is taken for each fish's label, not for a count")
        return np.ones(len(table.rows), dtype=np.int64)
    counts = table.numbers("count", missing=[-9])
    table.refuse((counts < 0) | (counts % 1 > 0), "count", "is not a whole number of fish")
    if np.isnan(counts).any():
        table.warnings.append(f"{np.isnan(counts).sum()} rows with no {heading!r} count as one fish each")
    if (fish := np.nansum(counts)) > MOST_FISH:
        raise InputError(f"column {heading!r} adds up to {fish:,.0f} fish, and the limit is {MOST_FISH:,}")
    if np.any(counts > 1):
        table.warnings.append(f"each row counts as the number of fish in column {heading!r}")
    return np.nan_to_num(counts, nan=1).astype(np.int64)


def _centimetres(table: Table) -> Floats:
    """The centimetres in each row's unit of length, by its DATRAS code. "." is a code here, not a gap."""
    column = table.columns["length_code"][0]
    codes = [row.cells[column].removesuffix(".0") if column < len(row.cells) else "" for row in table.rows]
    table.refuse(
        [code not in (*CM_IN, "", "-9", "NA") for code in codes], "length_code", "is not a DATRAS length code"
    )
    factors = np.array([CM_IN.get(code, np.nan) for code in codes])
    if np.isnan(factors).any():
        table.warnings.append(
            f"{np.isnan(factors).sum()} rows have no length code, so their length is unknown"
        )
    return factors


def _sample(name: str, table: Table, sexed: bool) -> FishSample:
    fish, unusable = pd.DataFrame(), []
    for quantity in filter(table.__contains__, ("age", "length", "weight")):
        fish[quantity], reasons = _measurements(table, quantity)
        for reason in filter(None, dict.fromkeys(reasons)):
            lines = [table.rows[row].line for row in np.flatnonzero(reasons == reason)]
            first = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
            unusable.append((table.heading(quantity), reason, len(lines), first))
    units = {quantity: table.unit(quantity) for quantity in fish}
    if "length_code" in table and not units["length"]:
        fish["length"], units["length"] = fish["length"] * _centimetres(table), "cm"
    if sexed and "sex" in table:
        fish["sex"] = _sexes(table)
    fish = fish.iloc[np.repeat(fish.index, _counts(table))].reset_index(drop=True)
    used = {column for columns in table.columns.values() for column in columns}
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    for name, fit in {"age": "growth curve", "weight": "length-weight relation"}.items():
        if name not in table and (unread or name == "age"):
            among = f" among the unread headings ({', '.join(unread[:30])})" if unread else ""
            table.warnings.append(
                f"no {fit}: found no {name} column{among}; name it with --column {name}=HEADING"
            )
    counts = pd.DataFrame(unusable, columns=["column", "reason", "rows", "lines"])
    return FishSample(name, fish, units, counts, tuple(dict.fromkeys(table.warnings)))


def _measurements(table: Table, quantity: str) -> tuple[Floats, np.ndarray]:
    """A column's values, and for each row why its value is unusable, if it is."""
    cells = table.cells(quantity)
    numeric = [row for row, cell in enumerate(cells) if readings(cell)]
    values, part = np.full(len(cells), np.nan), table.take(numeric)
    values[numeric] = part.numbers(quantity)
    table.warnings.extend(part.warnings)
    coded = np.isin(values, MISSING_CODES)
    faults = {
        "missing": np.array(cells) == "",
        "not a number": np.isnan(values),
        "negative": values < 0,
        "zero": (values == 0) & (quantity != "age"),
        # 99 may be a real length, so nines are a code only when they stand far above the rest.
        "a code for missing": coded & (values > 2 * np.nanmax(values[~coded], initial=0)),
    }
    reasons = np.select(list(faults.values()), list(faults), "")
    return np.where(reasons == "", values, np.nan), reasons.astype(object)


def _sexes(table: Table) -> list[str | None]:
    codes = [_code(cell) for cell in table.cells("sex")]
    seen, known = set(codes), dict(SEXES)
    if "f" not in seen:  # beside F, an H is a hermaphrodite and not a hembra
        known["h"] = "female"
    if "2" in seen and not seen & known.keys():
        known |= {"1": "male", "2": "female"}
        table.warnings.append("sex 1 is read as male and 2 as female; write M and F if that is wrong")
    if strange := sorted(seen - known.keys() - {"", "?", *UNSEXED.split()}):
        table.warnings.append(f"these sex codes are read as unsexed: {', '.join(strange[:10])}")
    return [known.get(code) for code in codes]


def _code(cell: str) -> str:
    """A sex code reduced for comparison, so that "F." is "f" and "2.0" is "2"."""
    numbers = readings(cell)
    return f"{min(numbers.values()):g}" if numbers else plain(cell) or cell
