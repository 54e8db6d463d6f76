"""A table with a row for each fish: its length, with its age or weight, and perhaps its sex."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fishref.core.arrays import Floats, Ints
from fishref.errors import InputError, choose
from fishref.readers.source import Source, errors_naming, open_source
from fishref.readers.table.cells import Table, read_tables
from fishref.readers.table.headings import Vocabulary, plain
from fishref.readers.table.layout import is_footer
from fishref.readers.table.numerals import MISSING, readings
from fishref.readers.table.sheets import HEADER_ROWS, Row, every_sheet
from fishref.readers.table.wide import numbered_ages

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
UNSEXED = (
    "u i n j x nd unk ind indet unknown unsexed undetermined indeterminate immature juvenile "
    "indeterminado indeterminada desconocido inmaduro juvenil"
)
MISSING_CODES = (99, 999, 9999, 99999)
CM_PER_UNIT = {".": 0.1, "0": 0.1, "1": 1.0, "2": 1.0, "5": 1.0}  # by DATRAS's length code
NO_LENGTH_CODE = ("", "-9", "NA")
MOST_FISH = 5_000_000
# These may head a count of fish, or each fish's own number, which is seldom repeated.
_COUNT_OR_LABEL = ("n", "num", "number", "numero")
_DISTINCT_SHARE_OF_LABELS = 0.9
_MOST_LINES_NAMED = 5


@dataclass(frozen=True)
class FishSample:
    """The fish in a file, one to a row.

    `fish` has a length and any of age, weight and sex, missing where the file's value is unusable.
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
    """Read the fish of one `species` in a table, in the file's units. Their sex is read only if `sexed`."""
    with errors_naming(path):
        source = open_source(path)
        vocabulary = Vocabulary(SYNONYMS, columns)
        tables = [table for table in read_tables(source, vocabulary) if table.rows]
        usable = [table for table in tables if "length" in table and ("age" in table or "weight" in table)]
        if not usable:
            usable = _age_length_keys(source, vocabulary)
        if tables:
            likeliest = usable[0] if usable else tables[0]
            vocabulary.require_mapped(likeliest.headings)
        if not usable:
            raise InputError(
                "found no table of fish with a length (talla) and an age (edad) or weight (peso); "
                "name other headings with --column length=HEADING"
            )
        table, *other_tables = usable
        table.warnings.extend(f"sheet {other.sheet!r} is left out" for other in other_tables)
        table.require_aligned()
        return _sample(source.stem, _one_species(table, species), sexed)


def _age_length_keys(source: Source, vocabulary: Vocabulary) -> list[Table]:
    """Return each age-length key in a file: counts of fish, with lengths down the side and ages on top."""
    keys = []
    for sheet, rows in every_sheet(source).items():
        for position, (_, headings) in enumerate(rows[:HEADER_ROWS]):
            # The corner is often headed "length/age".
            before_slash = [re.split(r"[/\\]", heading)[0] for heading in headings]
            length_columns = vocabulary.candidates(before_slash).get("length")
            if length_columns and len(numbered_ages(headings)) > 2:
                body = [row for row in rows[position + 1 :] if not is_footer(row)]
                key = Table(headings, body, {"length": length_columns}, "" if sheet else ",", sheet)
                key.require_aligned()
                keys.append(_row_for_each_cell(key))
                break
    return [key for key in keys if key.rows]


def _row_for_each_cell(key: Table) -> Table:
    """Turn an age-length key into a table of length, age and count."""
    length_column = key.columns["length"][0]
    ages = numbered_ages(key.headings)
    rows = []
    for line, cells in key.rows:
        for column, age in ages.items():
            if max(column, length_column) < len(cells):
                count = "0" if cells[column] in MISSING else cells[column]
                rows.append(Row(line, [cells[length_column], age, count]))

    headings = [key.heading("length"), "age", "count"]
    table = Table(headings, rows, {"length": [0], "age": [1], "count": [2]}, delimiter=",", sheet=key.sheet)
    used = {length_column, *ages}
    unread = [repr(heading) for column, heading in enumerate(key.headings) if column not in used]
    if unread:
        table.warnings.append(f"these are not ages, and are not read: {', '.join(unread)}")
    return table


def _one_species(table: Table, wanted: str | None) -> Table:
    """Return the rows of the `wanted` species. With none wanted, refuse a table of several."""
    if "species" not in table and wanted is None:
        return table
    names = table.cells("species")
    # Names that differ only in case, accents or punctuation are one species.
    spellings = {plain(name): name for name in names}
    by_species = table.groups(spellings[plain(name)] for name in names)
    if wanted is not None:
        return choose("species", spellings.get(plain(wanted), wanted), by_species)
    species = sorted(name for name in by_species if name)
    if len(species) > 1:
        raise InputError(
            f"the table holds {len(species)} species; choose one with --species: {', '.join(species[:30])}"
        )
    return table


def _sample(name: str, table: Table, sexed: bool) -> FishSample:
    """Return a table's fish. A row with a count is repeated that many times."""
    fish, unusable = _measured_rows(table)
    units = {quantity: table.unit(quantity) for quantity in fish}
    if "length_code" in table and not units["length"]:
        fish["length"] = fish["length"] * _centimetres_per_unit(table)
        units["length"] = "cm"
    if sexed and "sex" in table:
        fish["sex"] = _sexes(table)
    repeated_rows = np.repeat(fish.index, _counts(table))
    fish = fish.iloc[repeated_rows].reset_index(drop=True)

    used = {column for columns in table.columns.values() for column in columns}
    unread = [heading for column, heading in enumerate(table.headings) if heading and column not in used]
    among = f" among the unread headings ({', '.join(unread[:30])})" if unread else ""
    for quantity, fit in (("age", "growth curve"), ("weight", "length-weight relation")):
        if quantity not in table and (unread or quantity == "age"):
            table.warnings.append(
                f"no {fit}: found no {quantity} column{among}; name it with --column {quantity}=HEADING"
            )
    return FishSample(name, fish, units, unusable, tuple(dict.fromkeys(table.warnings)))


def _measured_rows(table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each row's age, length and weight, and a table that counts the unusable values."""
    measurements = pd.DataFrame()
    unusable = []
    for quantity in ("age", "length", "weight"):
        if quantity not in table:
            continue
        values, reasons = _measurements(table, quantity)
        measurements[quantity] = values
        for reason in dict.fromkeys(reasons[reasons != ""]):
            lines = [table.rows[row].line for row in np.flatnonzero(reasons == reason)]
            first_lines = ", ".join(str(line) for line in lines[:_MOST_LINES_NAMED])
            if len(lines) > _MOST_LINES_NAMED:
                first_lines += ", ..."
            unusable.append((table.heading(quantity), reason, len(lines), first_lines))
    return measurements, pd.DataFrame(unusable, columns=["column", "reason", "rows", "lines"])


def _measurements(table: Table, quantity: str) -> tuple[Floats, np.ndarray]:
    """Return a column's values, and for each row the reason why its value is unusable, or an empty string."""
    cells = table.cells(quantity)
    numeric_rows = [row for row, cell in enumerate(cells) if readings(cell)]
    numeric_table = table.take(numeric_rows)
    values = np.full(len(cells), np.nan)
    values[numeric_rows] = numeric_table.numbers(quantity)
    table.warnings.extend(numeric_table.warnings)

    # 99 may be a real length, so nines are a code only when they stand far above the rest.
    is_nines = np.isin(values, MISSING_CODES)
    largest_other = np.nanmax(values[~is_nines], initial=0)
    faults = {
        "missing": np.array(cells) == "",
        "not a number": np.isnan(values),
        "negative": values < 0,
        "zero": (values == 0) & (quantity != "age"),
        "a code for missing": is_nines & (values > 2 * largest_other),
    }
    reasons = np.select(list(faults.values()), list(faults), default="")  # the first fault that applies
    return np.where(reasons == "", values, np.nan), reasons.astype(object)


def _counts(table: Table) -> Ints:
    """Return how many fish each row stands for."""
    one_each = np.ones(len(table.rows), dtype=np.int64)
    if "count" not in table:
        return one_each
    heading = table.heading("count")
    cells = table.cells("count")
    if plain(heading) in _COUNT_OR_LABEL and len(set(cells)) > _DISTINCT_SHARE_OF_LABELS * len(cells):
        table.warnings.append(f"column {heading!r} is taken for each fish's label, not for a count")
        return one_each

    counts = table.numbers("count", missing=[-9])
    table.refuse((counts < 0) | (counts % 1 > 0), "count", "is not a whole number of fish")
    uncounted_rows = np.isnan(counts).sum()
    if uncounted_rows:
        table.warnings.append(f"{uncounted_rows} rows with no {heading!r} count as one fish each")
    total = np.nansum(counts)
    if total > MOST_FISH:
        raise InputError(f"column {heading!r} adds up to {total:,.0f} fish, and the limit is {MOST_FISH:,}")
    if np.any(counts > 1):
        table.warnings.append(f"each row counts as the number of fish in column {heading!r}")
    return np.nan_to_num(counts, nan=1).astype(np.int64)


def _centimetres_per_unit(table: Table) -> Floats:
    """Return the centimetres in each row's unit of length, by its DATRAS code."""
    # `table.cells` would take "." for a missing value, but here it is a code.
    column = table.columns["length_code"][0]
    codes = [row.cell(column).removesuffix(".0") for row in table.rows]
    is_unknown = [code not in CM_PER_UNIT and code not in NO_LENGTH_CODE for code in codes]
    table.refuse(is_unknown, "length_code", "is not a DATRAS length code")
    factors = np.array([CM_PER_UNIT.get(code, np.nan) for code in codes])
    uncoded_rows = np.isnan(factors).sum()
    if uncoded_rows:
        table.warnings.append(f"{uncoded_rows} rows have no length code, so their length is unknown")
    return factors


def _sexes(table: Table) -> list[str | None]:
    """Return "female", "male" or None for each row."""
    codes = [_sex_code(cell) for cell in table.cells("sex")]
    codes_in_use = set(codes)
    meanings = dict(SEXES)
    if "f" not in codes_in_use:  # beside F, an H is a hermaphrodite and not a hembra
        meanings["h"] = "female"
    if "2" in codes_in_use and codes_in_use.isdisjoint(meanings):
        meanings["1"] = "male"
        meanings["2"] = "female"
        table.warnings.append("sex 1 is read as male and 2 as female; write M and F if that is wrong")
    unknown_codes = sorted(codes_in_use - meanings.keys() - {"", "?", *UNSEXED.split()})
    if unknown_codes:
        table.warnings.append(f"these sex codes are read as unsexed: {', '.join(unknown_codes[:10])}")
    return [meanings.get(code) for code in codes]


def _sex_code(cell: str) -> str:
    """Reduce a sex code for comparison, so that "F." is "f" and "2.0" is "2"."""
    numbers = readings(cell)
    if numbers:
        return f"{min(numbers.values()):g}"
    return plain(cell) or cell
