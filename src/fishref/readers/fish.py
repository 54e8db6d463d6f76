"""A table with a row for each fish: its length, with its age or weight, and perhaps its sex."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats
from fishref.errors import InputError
from fishref.readers.source import open_source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.numerals import readings

SYNONYMS = {
    "age": "edad ages age_yrs otolith_age final_age age_reading edad_otolito",
    "length": "talla longitud total_length tl longitud_total talla_total lt fork_length fl longitud_furcal "
    "standard_length sl len lngt lngt_class length_class fish_length largo size l length_mm length_cm",
    "weight": "peso total_weight peso_total peso_vivo individual_weight ind_wgt body_weight wt wgt mass pt w "
    "weight_g weight_kg",
    "sex": "sexo gender sex_code género",
}
SEXES = {
    **dict.fromkeys(["f", "fem", "female", "females", "hembra", "hembras", "hem", "femenino", "♀"], "female"),
    **dict.fromkeys(["m", "male", "males", "macho", "machos", "mac", "masculino", "♂"], "male"),
}
UNSEXED = "u i n j x nd unk ind indet unknown unsexed undetermined indeterminate immature juvenile "
UNSEXED += "indeterminado indeterminada desconocido inmaduro juvenil"
MISSING_CODES = (99, 999, 9999, 99999)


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


def read_fish(path: str | Path, columns: Mapping[str, str] | None = None, sexed: bool = True) -> FishSample:
    """The fish in a text file or workbook, in the file's units. Their sex is read only if `sexed`."""
    try:
        source, vocabulary = open_source(path), Vocabulary(SYNONYMS, columns)
        tables = [table for table in read_tables(source, vocabulary) if table.rows]
        usable = [table for table in tables if "length" in table and ("age" in table or "weight" in table)]
        if tables:
            vocabulary.require_mapped((usable or tables)[0].headings)
        if not usable:
            raise InputError(
                "found no table of fish with a length (talla) and an age (edad) or weight (peso); "
                "name other headings with --column length=HEADING"
            )
        usable[0].warnings.extend(f"sheet {other.sheet!r} is left out" for other in usable[1:])
        return _sample(source.stem, usable[0], sexed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _sample(name: str, table: Table, sexed: bool) -> FishSample:
    table.require_aligned()
    fish, unusable = pd.DataFrame(), []
    for quantity in filter(table.__contains__, ("age", "length", "weight")):
        fish[quantity], reasons = _measurements(table, quantity)
        for reason in filter(None, dict.fromkeys(reasons)):
            lines = [table.rows[row].line for row in np.flatnonzero(reasons == reason)]
            first = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
            unusable.append((table.heading(quantity), reason, len(lines), first))
    units = {quantity: table.unit(quantity) for quantity in fish}
    if sexed and "sex" in table:
        fish["sex"] = _sexes(table)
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
