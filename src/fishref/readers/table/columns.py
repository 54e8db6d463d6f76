"""What the columns of a stock's table are called, and how their years and values are checked."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.cautions import Caution, Weight
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.readers.table.cells import Table
from fishref.readers.table.sheets import Row
from fishref.readers.table.units import RELATIVE, fish_in, is_count, tonnes_in
from fishref.stock import FRACTIONS, LARGEST_FRACTION

# The other headings for each of fishref's names, separated by spaces and the best first.
SYNONYMS = {
    "year": "years yr año años anio anyo fishing_year brood_year year_class",
    "age": "ages edad edades age_class age_group",
    "stock": "fishstock stockkeylabel stock_name stock_id stock_code población",
    "numbers": "stock.n n stock_numbers number naa abundance abundancia número números efectivos",
    "fishing_mortality": "f harvest faa fishing_pressure mortalidad_por_pesca mortalidad_pesquera",
    "natural_mortality": "m natmor nm mortalidad_natural",
    "stock_weight": "stock.wt stock_weights west sw peso_stock peso_en_el_stock weight waa peso peso_medio",
    "catch_weight": "catch.wt catch_weights weca cw peso_captura peso_capturas peso_en_la_captura",
    "maturity": "mat matprop mo proportion_mature madurez ojiva ojiva_de_madurez",
    "catch_numbers": "catch.n catch_number catch_in_numbers canum cn caa captura_n captura_número "
    "captura_números captura_en_número capturas_en_número número_captura",
    "m_before_spawning": "m.spwn mprop pm prop_m m_antes_de_la_puesta",
    "f_before_spawning": "harvest.spwn f.spwn fprop pf prop_f f_antes_de_la_puesta",
    "landings_numbers": "landings.n lanum desembarcos_n desembarques_n",
    "landings_weight": "landings.wt wela lw peso_desembarcos peso_desembarques",
    "discards_numbers": "discards.n dinum descartes_n",
    "discards_weight": "discards.wt wedi dw peso_descartes",
    "ssb": "spawning_stock_biomass spawning_biomass spawn_bio sb biomasa_reproductora biomasa_desovante "
    "biomasa_de_reproductores biomasa_frezante bsr spawners spawning_stock escapement",
    "recruitment": "recruits rec recr recruit r reclutamiento reclutas",
    "fbar": "mean_f f_mean f_media f_medio",
    "catch": "catches total_catch yield c captura capturas captura_total",
    "biomass": "total_biomass total_stock_biomass tsb tbiomass totbio tb b biomasa biomasa_total",
    "biomass_index": "index abundance_index survey_index cpue índice índice_de_biomasa",
    "landings": "desembarcos desembarques",
    "discards": "descartes",
    "slot": "qname quantity variable",
    "data": "value valor",
    "units": "unidades",
    "unit": "sex sexo",
    "season": "estación",
    "area": "",
    "iter": "iteration",
}
CATCHES = ("catch", "landings", "discards")
MISSING_CODES = (-1, -99, -999, -9999)
_MOST_LISTED = 20  # headings or labels in one message


def short_list(names: Sequence[str]) -> str:
    """Join the first few headings or labels, and count the others."""
    listing = ", ".join(names[:_MOST_LISTED])
    return f"{listing} and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else listing


def amounts(table: Table, name: str) -> Floats:
    """Return a column of numbers that cannot be negative, with any stray cells mended."""
    is_proportion = name in FRACTIONS
    values = table.numbers(name, MISSING_CODES)
    values, stray_warnings = mend_strays(values, name, table.place, is_proportion)
    table.warnings.extend(stray_warnings)
    table.refuse(values < 0, name, "is negative")
    if is_proportion:
        table.refuse(values > LARGEST_FRACTION, name, "is above 1; give a proportion, not a percentage")
    return values


def labels(table: Table, name: str) -> tuple[Ints, Ints]:
    """Return the consecutive years or ages in a column, and each row's position among them."""
    values = table.whole_numbers(name)
    table.refuse(values < 0, name, "is negative")
    axis, positions = np.unique(values, return_inverse=True)
    require_within_limit(f"{name}s", axis.size)
    gaps = np.flatnonzero(np.diff(axis) > 1)
    if gaps.size:
        before, after = axis[gaps[0]], axis[gaps[0] + 1]
        place = table.place(int(np.argmax(values == after)))
        raise InputError(f"{name} {before + 1} is missing: after {before} comes {after}, on {place}")
    return axis, positions


def require_distinct(table: Table, keys: Iterable[str]) -> None:
    """Refuse two rows with the same key, which is a description such as "year 1990, age 3"."""
    first_rows: dict[str, int] = {}
    for row, key in enumerate(keys):
        if key in first_rows:
            raise InputError(f"{key} is repeated, on {table.place(first_rows[key])} and {table.place(row)}")
        first_rows[key] = row


def in_year_order(table: Table) -> tuple[Ints, Table]:
    """Return the consecutive years of a yearly table, and the table with one row for each of them.

    A year that the file skips gets an empty row.
    """
    stated_years = table.whole_numbers("year")
    require_distinct(table, (f"year {year}" for year in stated_years))
    # With more years missing than given, a mistyped year is likelier than a gap.
    if stated_years.min() < 0 or np.ptp(stated_years) >= 2 * stated_years.size:
        labels(table, "year")  # raises an error that names the negative year or the first gap
    require_within_limit("years", int(np.ptp(stated_years)) + 1)

    years = np.arange(stated_years.min(), stated_years.max() + 1)
    rows_by_year = dict(zip(stated_years.tolist(), table.rows, strict=True))
    rows = [rows_by_year.get(year, Row(line=0, cells=[])) for year in years]
    table = replace(table, rows=rows, warnings=list(table.warnings))
    note_skipped_years(table, years, stated_years)
    return years, table


def note_skipped_years(table: Table, years: Ints, stated_years: Ints) -> None:
    """Warn of any `years` for which the file has no row."""
    skipped = np.setdiff1d(years, stated_years)
    if skipped.size:
        table.warnings.append(f"there is no row for {year_ranges(skipped)}, so its values are missing")


def in_one_unit(table: Table, names: Iterable[str], wanted: str) -> dict[str, Floats]:
    """Return those of these columns that exist, converted to the unit `wanted` if their own units differ.

    `wanted` is "t", "kg" or "thousands". Columns that share one unit stay in it. A warning names any unit
    that cannot be converted.
    """
    values = {name: amounts(table, name) for name in names if name in table}
    size_of = tonnes_in if tonnes_in(wanted) else fish_in
    factors = {}
    for name in values:
        size = size_of(table.unit(name))
        if size:
            factors[name] = size / size_of(wanted)
    if not factors:
        return values

    if len(set(factors.values())) > 1:
        common_unit = wanted
        for name, factor in factors.items():
            if factor != 1:
                values[name] = values[name] * factor
                table.warnings.append(f"{table.heading(name)!r} is converted to {wanted}")
    else:
        common_unit = table.unit(next(iter(factors)))

    is_as_wanted = size_of(common_unit) == size_of(wanted)
    for name in values:
        if name not in factors and _unit_is_a_guess(name, table.unit(name)):
            table.warnings.append(
                f"{table.heading(name)!r} states no known unit, and is taken to be in {common_unit}"
            )
    if not is_as_wanted:
        text = f"values stay in {common_unit}, and are not converted to {wanted}"
        table.warnings.append(Caution(text, "unconverted-unit", Weight.MODERATE))
    return values


def _unit_is_a_guess(name: str, unit: str) -> bool:
    """Return whether a column with no known unit needs a warning that it takes the other columns' unit."""
    is_index = RELATIVE.search(unit) and name not in CATCHES
    return not is_count(unit) and not is_index  # These have warnings of their own.


def common_size(table: Table, names: Iterable[str], wanted: str) -> float:
    """Return the tonnes, or the fish, in the unit that `in_one_unit` gives, or zero if none is stated."""
    size_of = tonnes_in if tonnes_in(wanted) else fish_in
    sizes = {size_of(table.unit(name)) for name in names if name in table} - {0}
    return size_of(wanted) if len(sizes) > 1 else max(sizes, default=0)


def total_catch(table: Table, masses: Mapping[str, Floats]) -> Floats:
    """Return the yearly catch where it is stated, or else landings plus any discards."""
    unknown = np.full(len(table.rows), np.nan)
    catch = masses.get("catch", unknown)
    landings = masses.get("landings", unknown)
    discards = masses.get("discards", unknown)

    is_blank = np.isnan(catch) & ~np.isnan(landings)
    is_false_zero = (catch == 0) & (landings > 0)
    is_summed = is_blank | is_false_zero
    if is_summed.any():
        warning = f"catch is landings plus discards in {is_summed.sum()} years"
        years_without_discards = np.isnan(discards[is_summed]).sum()
        if years_without_discards:
            warning += f", and discards are unknown in {years_without_discards} of them"
        table.warnings.append(warning)
    return np.where(is_summed, landings + np.nan_to_num(discards), catch)


def age_range(text: str) -> tuple[int, int] | None:
    """Return the first and last age in text such as "2-6" or "Fbar (ages 5 to 12+)", if it has them."""
    match = re.search(r"(?<!\d)(\d{1,2}) ?(?:[-–_.:]|to|a) ?(\d{1,2})(?!\d)", text)
    if not match:
        return None
    first, last = int(match[1]), int(match[2])
    return (first, last) if first <= last else None
