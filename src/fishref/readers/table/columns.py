"""What the columns of a stock's table are called, and how their years and values are checked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fishref.core.arrays import Floats, Ints
from fishref.core.wording import year_ranges
from fishref.errors import InputError
from fishref.readers.sizes import require_within_limit
from fishref.readers.strays import mend_strays
from fishref.readers.table.cells import Table
from fishref.readers.table.sheets import Row
from fishref.readers.table.units import RELATIVE, fish_in, is_count, tonnes_in
from fishref.stock import FRACTIONS, LARGEST_FRACTION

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
    "catch_numbers": "catch.n catch_number canum cn caa captura_n captura_número captura_números "
    "captura_en_número capturas_en_número número_captura",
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


def amounts(table: Table, name: str) -> Floats:
    """A column that cannot be negative."""
    values, strays = mend_strays(table.numbers(name, MISSING_CODES), name, table.place, name in FRACTIONS)
    table.warnings.extend(strays)
    table.refuse(values < 0, name, "is negative")
    if name in FRACTIONS:
        table.refuse(values > LARGEST_FRACTION, name, "is above 1; give a proportion, not a percentage")
    return values


def labels(table: Table, name: str) -> tuple[Ints, Ints]:
    """The consecutive years or ages in a column, and each row's position among them."""
    values = table.whole_numbers(name)
    table.refuse(values < 0, name, "is negative")
    axis, positions = np.unique(values, return_inverse=True)
    require_within_limit(f"{name}s", axis.size)
    if (gaps := np.flatnonzero(np.diff(axis) > 1)).size:
        before, after = axis[gaps[0]], axis[gaps[0] + 1]
        place = table.place(int(np.argmax(values == after)))
        raise InputError(f"{name} {before + 1} is missing: after {before} comes {after}, on {place}")
    return axis, positions


def require_distinct(table: Table, keys: Iterable[str]) -> None:
    """Refuse two rows with the same description, such as "year 1990, age 3"."""
    seen: dict[str, int] = {}
    for row, key in enumerate(keys):
        if seen.setdefault(key, row) != row:
            raise InputError(f"{key} is repeated, on {table.place(seen[key])} and {table.place(row)}")


def in_year_order(table: Table) -> tuple[Ints, Table]:
    """The years of a table with one row for each, and the table sorted by them, with empty rows in gaps."""
    given = table.whole_numbers("year")
    require_distinct(table, (f"year {year}" for year in given))
    # With more years missing than given, a mistyped year is likelier than a gap.
    if given.min() < 0 or np.ptp(given) >= 2 * given.size:
        labels(table, "year")
    require_within_limit("years", int(np.ptp(given)) + 1)
    years, rows = np.arange(given.min(), given.max() + 1), dict(zip(given.tolist(), table.rows, strict=True))
    table = replace(table, rows=[rows.get(year, Row(0, [])) for year in years], warnings=list(table.warnings))
    if years.size > given.size:
        table.warnings.append(
            f"there is no row for {year_ranges(np.setdiff1d(years, given))}, so its values are missing"
        )
    return years, table


def in_one_unit(table: Table, names: Iterable[str], wanted: str) -> dict[str, Floats]:
    """Those of these columns that exist, converted to the unit `wanted` if their headings' units differ.

    `wanted` is "t", "kg" or "thousands". A warning names any unit that cannot be converted.
    """
    found = {name: amounts(table, name) for name in names if name in table}
    size_of = tonnes_in if tonnes_in(wanted) else fish_in
    scales = {
        name: size_of(table.unit(name)) / size_of(wanted) for name in found if size_of(table.unit(name))
    }
    converting = len(set(scales.values())) > 1
    for name in [name for name, scale in scales.items() if converting and scale != 1]:
        found[name] = found[name] * scales[name]
        table.warnings.append(f"{table.heading(name)!r} is converted to {wanted}")
    common = wanted if converting or not scales else table.unit(next(iter(scales)))
    for name in [name for name in found if scales and name not in scales]:
        unit = table.unit(name)
        handled = is_count(unit) or (RELATIVE.search(unit) and name not in CATCHES)  # by the caller
        if (unit or size_of(common) != size_of(wanted)) and not handled:
            table.warnings.append(
                f"{table.heading(name)!r} states no known unit, and is taken to be in {common}"
            )
    if size_of(common) != size_of(wanted):
        table.warnings.append(f"values stay in {common}, and so do results, though labels assume {wanted}")
    return found


def total_catch(table: Table, masses: Mapping[str, Floats]) -> Floats:
    """The catch where it is stated, or else landings plus any discards."""
    unknown = np.full(len(table.rows), np.nan)
    catch, landings, discards = (masses.get(name, unknown) for name in CATCHES)
    summed = (np.isnan(catch) & ~np.isnan(landings)) | ((catch == 0) & (landings > 0))
    if summed.any():
        alone = np.isnan(discards[summed]).sum()
        detail = f", and discards are unknown in {alone} of them" if alone else ""
        table.warnings.append(f"catch is landings plus discards in {summed.sum()} years{detail}")
    return np.where(summed, landings + np.nan_to_num(discards), catch)


def age_range(text: str) -> tuple[int, int] | None:
    """The ages in text such as "2-6" or "Fbar (ages 5 to 12+)"."""
    found = re.search(r"(?<!\d)(\d{1,2}) ?(?:[-–_.:]|to|a) ?(\d{1,2})(?!\d)", text)
    return (int(found[1]), int(found[2])) if found and int(found[1]) <= int(found[2]) else None
