"""The answer's tables as a reader sees them. The terminal, a notebook and the report all show these."""

import html
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from fishref.analyses.advice.wording import (
    CAVEAT,
    Tables,
    assumed,
    consequence_texts,
    interval_name,
    point_text,
    ratio_text,
    sentences,
)
from fishref.core.cautions import Caution, Weight, serious_cautions
from fishref.core.wording import year_ranges
from fishref.output.formatting import TEXT_COLUMNS, html_table, number, printable
from fishref.output.labels import label, label_in_answer, with_unit
from fishref.output.rounding import (
    nearest_five_percent,
    rounded,
    rounded_chance,
    rounded_error,
    rounded_interval,
)
from fishref.output.terminal import text_table
from fishref.output.units import after_mass, mass_unit

_FOR_ADVICE = ("fmsy", "fmsy_lower", "fmsy_upper", "fpa", "flim", "blim", "bpa", "btrigger")
_CONSEQUENCES = {
    "p_above_true_fmsy": "Chance that it is above the true Fmsy",
    "share_of_msy": "Its yield, as a share of MSY",
    "risk": "Long-term risk of SSB below Blim",
    "risk_with_rule": "That risk with the advice rule",
}
_LEAST_DISCARDS = 1e-4  # of the catch. Less than this is rounding in the data.
_SHOWN_ELSEWHERE = ["title", "name", "agreed", *(f"points.{name}" for name in _FOR_ADVICE)]


class Shown(NamedTuple):
    """A table of text with its caption. Its first column names the rows."""

    caption: str
    table: pd.DataFrame


def _shown(caption: str, rows: Sequence[Mapping[str, str]], *text_columns: str) -> Shown:
    """Build a table from its rows, without any column that is empty throughout."""
    table = pd.DataFrame(rows)
    table = table.loc[:, (table != "").any()]
    table.attrs[TEXT_COLUMNS] = [table.columns[0], *text_columns]
    return Shown(caption, table)


def shown_tables(tables: Tables) -> dict[str, Shown]:
    """Return every table that the answer has, by name, in the order in which they are read."""
    builders = {
        "points": _points_for_advice,
        "status": _status,
        "consequences": _consequences,
        "catch_options": _catch_options,
        "true_points": _true_points,
        "budget": _budget,
        "steps": _steps,
        "assumptions": _assumptions,
    }
    shown = {name: build(tables) for name, build in builders.items()}
    return {name: table for name, table in shown.items() if table is not None}


def _name_with_unit(point: str) -> str:
    """Name a point, with its unit if that is a mass. All Fs are per year."""
    return with_unit(point).removesuffix(" (per year)")


def _points_for_advice(tables: Tables) -> Shown | None:
    rows = []
    for name, point in tables["points"].filter(_FOR_ADVICE, axis=0).iterrows():
        row = {
            "Point": _name_with_unit(str(name)),
            "Value": point_text(tables, str(name)),
            "Monte Carlo error": rounded_error(point["se"]),
            "Agreed": "" if pd.isna(point["agreed"]) else number(point["agreed"]),
        }
        rows.append(row)
    return _shown("The points for advice.", rows) if rows else None


def _true_points(tables: Tables) -> Shown | None:
    rows = []
    for name, point in tables["points"].dropna(subset="lower").iterrows():
        row = {
            "Point": _name_with_unit(str(name)),
            "Median": point_text(tables, str(name)),
            interval_name(tables): rounded_interval(point),
        }
        rows.append(row)
    return _shown("What the stock may truly yield, in equilibrium.", rows) if rows else None


def _status(tables: Tables) -> Shown | None:
    rows = []
    for against, status in tables["status"].iterrows():
        quantity = "SSB" if status["quantity"] == "ssb" else "F"
        side = "below" if quantity == "SSB" else "above"
        row = {
            "Status": f"{quantity} in {status['year']} {side} {label_in_answer(str(against))}",
            "Chance": rounded_chance(status["chance"], status["se"]),
            "Ratio to the point": ratio_text(status),
        }
        rows.append(row)
    return _shown("The chance that the stock is on the wrong side of each point.", rows) if rows else None


def _consequences(tables: Tables) -> Shown | None:
    if "consequences" not in tables:
        return None
    texts = consequence_texts(tables)
    texts["share_of_msy"] += f" ({texts['share_interval']})"
    rows = [
        {f"Fishing at Fmsy, {point_text(tables, 'fmsy')}": meaning, "Over the draws": texts[name]}
        for name, meaning in _CONSEQUENCES.items()
        if name in texts
    ]
    return _shown(
        f"What follows from fishing at Fmsy. The share of MSY has its {interval_name(tables)}.", rows
    )


def _budget(tables: Tables) -> Shown | None:
    if "budget" not in tables:
        return None
    budget = tables["budget"].dropna(subset="share")
    if budget.index.get_level_values("source").nunique() < 2:
        return None
    rows = []
    for quantity, sources in budget.groupby("quantity", sort=False):
        row = {"Point": "True Fmsy" if quantity == "fmsy" else label(str(quantity))}
        for (_, source), share in sources.iterrows():
            row[label(source)] = nearest_five_percent(share["share"])
        rows.append(row)
    return _shown(
        "Where the uncertainty comes from: each source's share of the variance, to the nearest 5%.", rows
    )


def _catch_options(tables: Tables) -> Shown | None:
    if "catch_options" not in tables:
        return None
    options = tables["catch_options"]
    year = options["year"].iloc[0]
    headings = {name: label(name) for name in ("fbar", "catch", "landings", "discards")}
    headings |= {"ssb": f"SSB {year}", "ssb_after": f"SSB {year + 1}"}
    if not (options["discards"] > _LEAST_DISCARDS * options["catch"]).any():
        del headings["landings"], headings["discards"]
    rows = []
    for name, option in options.iterrows():
        row = {"Option": str(name) if option["reached"] else f"{name} (out of reach)"}
        for column, heading in headings.items():
            row[heading] = rounded(option[column], option[f"{column}_se"])
        rows.append(row)
    before = tables["intermediate_year"].iloc[0]
    caption = (
        f"Catch options for {year}{_unit_of_options()}. They assume an Fbar of {number(before['fbar'])}, a "
        f"catch of {number(before['catch'])}{after_mass()} and an SSB of {number(before['ssb'])}"
        f"{after_mass('ssb')} in {year - 1}."
    )
    if options["catch_se"].any():
        caption += " A row that rests on a simulated point is rounded to the figures that hold."
    return _shown(caption, rows)


def _unit_of_options() -> str:
    """Return the words that give the unit of the table of catch options, if it is known."""
    if mass_unit() is None:
        return ""
    return f", in {mass_unit()}" if mass_unit("ssb") else f", with catches in {mass_unit()}"


def _steps(tables: Tables) -> Shown | None:
    steps = tables["steps"].dropna(subset="value")
    if steps["value"].get("fmsy_uncapped") == steps["value"].get("fmsy"):
        steps = _with_peak_as_fmsy(steps)
    rows = [
        {"Point": label(str(name)), "Value": rounded(step["value"], step["se"]), "How": step["how"]}
        for name, step in steps.iterrows()
    ]
    return _shown("How each point came about.", rows, "How")


def _with_peak_as_fmsy(steps: pd.DataFrame) -> pd.DataFrame:
    """Show an Fmsy that no cap changed only once, with how its peak was found."""
    if "fmsy" not in steps.index:
        return steps
    return steps.drop("fmsy").rename({"fmsy_uncapped": "fmsy"})


def _assumptions(tables: Tables) -> Shown:
    rows = []
    for key, (value, origin, how) in tables["assumptions"].drop(_SHOWN_ELSEWHERE).iterrows():
        text = setting_text(str(key), value)
        # A default of `rho` has no one value, since each curve gets its own.
        if text or key == "rho":
            rows.append({"Setting": str(key), "Value": text, "Origin": origin, "How": how})
    return _shown("What was assumed. Each can be set by its key.", rows, "Value", "Origin", "How")


def setting_text(key: str, value: Any) -> str:
    """Write the value of a setting as text. One that has no value is empty."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Mapping):
        return ", ".join(f"{name}: {setting_text('', item)}" for name, item in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return number(value) if abs(value) >= 1000 else f"{value:.3g}"
    if not isinstance(value, tuple):
        return str(value)
    if key == "drop_years":
        return year_ranges(sorted(value)) if value else ""
    is_range = key.endswith(("years", "ages"))
    return ("-" if is_range else ", ").join(map(str, value))


def moderate_cautions(cautions: Sequence[Caution]) -> list[Caution]:
    """Return the cautions that could change the answer, which are shown after its sentences."""
    return [caution for caution in cautions if caution.weight == Weight.MODERATE]


def as_text(tables: Tables, cautions: Sequence[Caution]) -> str:
    """Return the whole answer as plain text."""
    lines = [printable(assumed(tables, "title"))]
    lines += [f"warning: {printable(caution)}" for caution in serious_cautions(cautions)]
    lines += sentences(tables)
    lines += [f"warning: {printable(caution)}" for caution in moderate_cautions(cautions)]
    for caption, table in shown_tables(tables).values():
        lines += ["", caption, text_table(table)]
    lines += ["", CAVEAT]
    lines += [f"note: {printable(caution)}" for caution in cautions if caution.weight == Weight.NOTE]
    return "\n".join(lines)


def as_html(tables: Tables, cautions: Sequence[Caution]) -> str:
    """Return the whole answer as a fragment of HTML, for a notebook."""
    return "\n".join(_html_parts(tables, cautions))


def _html_parts(tables: Tables, cautions: Sequence[Caution]) -> Iterator[str]:
    yield f"<h3>{html.escape(str(assumed(tables, 'title')))}</h3>"
    serious = serious_cautions(cautions)
    for caution in serious:
        yield f"<p><strong>Warning: {html.escape(caution)}.</strong></p>"
    yield f"<p>{html.escape(' '.join(sentences(tables)))}</p>"
    items = [f"<li>{html.escape(caution)}</li>" for caution in cautions if caution not in serious]
    yield f"<ul>{''.join(items)}</ul>"
    for caption, table in shown_tables(tables).values():
        yield f"<p>{html.escape(caption)}</p>{html_table(table)}"
    yield f"<p>{html.escape(CAVEAT)}</p>"
