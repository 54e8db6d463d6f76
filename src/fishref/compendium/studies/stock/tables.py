"""Reading a configured stock."""

from dataclasses import replace
from typing import Any

from fishref.analyses.findings import series_with_limits
from fishref.compendium.jobs import Outputs
from fishref.compendium.studies.recruitment.windows import short_window
from fishref.core.wording import errors_renamed, renamed
from fishref.readers.detect import read_stock, with_reading_options
from fishref.stock import Stock


def prepare_stock(
    key: str,
    data_files: list[str],
    reading: dict[str, Any],
    years: tuple[int, int] | None,
    short_start: int | None,
    agreed: dict[str, float] | None = None,
) -> Outputs:
    """Return the `unlabelled` stock as read, its yearly `series`, and the part that every study uses."""
    keys = {name: f"stocks.{key}.{name}" for name in (*reading, "years", "short_start")}
    with errors_renamed(keys):
        stock = read_stock(data_files[0], **reading)
        stock = replace(
            stock,
            name=key,
            agreed={**stock.agreed, **(agreed or {})},
            warnings=tuple(renamed(text, keys) for text in stock.warnings),
        )
        studied = stock.between(*years) if years else stock
        if short_start is not None:
            short_window(studied, short_start)  # a wrong setting stops the run, unlike a lack of data
    return {"unlabelled": stock, "series": series_with_limits(stock), "studied": studied}


def label_stock(key: str, unlabelled: Stock, mass_unit: str | None) -> Outputs:
    """Return the `stock` with the unit of mass that the config gives it, or else with its file's."""
    with errors_renamed({"mass_unit": f"stocks.{key}.mass_unit"}):
        return {"stock": labelled(unlabelled, mass_unit)}


def labelled(stock: Stock, mass_unit: str | None) -> Stock:
    """Return the stock with the config's unit of mass, if that gives one."""
    return with_reading_options(
        stock, fbar_ages=None, plus_group=None, recruitment_age=None, mass_unit=mass_unit
    )
