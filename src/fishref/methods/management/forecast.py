"""The short-term forecast: what each option for the advice year catches, and what it leaves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishref.core.arrays import Estimate, Floats
from fishref.errors import InputError, choose, require_positive, require_size
from fishref.methods.equilibrium.ices import IcesReferencePoints
from fishref.methods.management.fishery import Fishery
from fishref.methods.management.forecast_inputs import HIGHEST_F, ForecastYear, forecast_years

TARGETS = ("fbar", "catch", "ssb", "ssb_next", "rule")
Target = tuple[Any, ...]


def catch_options(
    inputs: pd.DataFrame,
    options: Mapping[str, Target] | IcesReferencePoints,
    fbar_ages: tuple[int, int] | None = None,
    intermediate: Target | None = None,
    *,
    btrigger: float | None = None,
    tac: float | None = None,
    after: Target | str | None = None,
) -> pd.DataFrame:
    """Forecast the catch and SSB that follow from each option for the advice year.

    Parameters
    ----------
    inputs : DataFrame
        As `forecast_inputs` gives.
    options : mapping or IcesReferencePoints
        By name, a target and its value: "fbar", "catch", "ssb" in the advice year, "ssb_next" in the year
        after, or "rule", which is F = value x min(1, SSB / `btrigger`). Reference points give ICES's standard
        rows.
    fbar_ages : tuple of int, optional
        By default, those in `inputs.attrs`.
    intermediate : tuple, optional
        ("fbar", value) or ("catch", value) for the year before the advice. By default, the F of `inputs`.
    btrigger : float, optional
        For the rule. It may also follow the rule's value, as in `("rule", 0.3, 5000)`.
    tac : float, optional
        The TAC in force, for the standard rows that keep it or change it by 15%.
    after : tuple or "same", optional
        The F of the year after, which matters only if some of it comes before spawning: ("fbar", value), or
        the advice year's. By default, the F of `inputs`.

    Returns
    -------
    DataFrame
        By option, the advice year's `fbar`, `catch`, `landings`, `discards` and `ssb`, the next year's
        `ssb_after`, and whether the target was `reached`. An SSB out of reach gives F = 0.
        `attrs["intermediate"]` has the year before.

    Examples
    --------
    >>> inputs = fishref.forecast_inputs(stock)
    >>> options = {"Fmsy": ("fbar", 0.22), "Same TAC": ("catch", 9000)}
    >>> fishref.catch_options(inputs, options, intermediate=("catch", 9000))["catch"].round().iloc[1].item()
    9000.0
    """
    forecast = Forecast(*forecast_years(inputs, fbar_ages), after)
    between, numbers = forecast.through_intermediate(forecast.first.numbers[None], intermediate)
    if isinstance(options, IcesReferencePoints):
        options = standard_options(options, float(between["fbar"][0]), tac)
    if not (isinstance(options, Mapping) and options):
        raise InputError(
            'options must map each name to a target and its value, as in {"Fmsy": ("fbar", 0.3)}'
        )
    rows = [
        pd.DataFrame(forecast.option(numbers, *_checked(name, target, btrigger)))
        for name, target in options.items()
    ]
    table = pd.concat(rows).set_axis(pd.Index(options, name="option"))
    table.attrs["intermediate"] = {"year": forecast.first.year} | {
        name: float(x[0]) for name, x in between.items()
    }
    return table


def standard_options(points: IcesReferencePoints, status_quo: float, tac: float | None) -> dict[str, Target]:
    """Return the rows of ICES's table of catch options, for those points that exist."""
    options: dict[str, Target] = {
        "MSY advice rule": ("rule", points.fmsy, points.btrigger),
        "Fmsy": ("fbar", points.fmsy),
        "Fmsy lower": ("fbar", points.fmsy_lower),
        "Fmsy upper": ("fbar", points.fmsy_upper),
        "No fishing": ("fbar", 0.0),
        "Fpa": ("fbar", points.fpa),
        "Flim": ("fbar", points.flim),
        "F of the intermediate year": ("fbar", status_quo),
        "SSB at Blim": ("ssb_next", points.blim),
        "SSB at Bpa": ("ssb_next", points.bpa),
        "SSB at MSY Btrigger": ("ssb_next", points.btrigger),
    }
    if tac is not None:
        changes = {"Same TAC": 1.0, "TAC -15%": 0.85, "TAC +15%": 1.15}
        options |= {name: ("catch", factor * require_size("tac", tac)) for name, factor in changes.items()}
    return {name: target for name, target in options.items() if not np.isnan(target[1])}


def _checked(
    name: str, target: Target | str, btrigger: float | None = None, known: tuple[str, ...] = TARGETS
) -> Target:
    """The target's kind and value, and the trigger of a rule."""
    if not (isinstance(target, tuple | list) and 2 <= len(target) <= 3):
        raise InputError(f'{name} must be a target and its value, such as ("fbar", 0.3), not {target!r}')
    kind, (value, *trigger) = target[0], target[1] if isinstance(target[1], tuple | list) else target[1:]
    choose(f"target of {name}", kind, dict.fromkeys(known))
    if kind != "rule":
        return kind, require_size(f"the {kind} of {name}", value)
    level: Any = trigger[0] if trigger else btrigger
    return kind, require_size(f"the F of {name}", value), require_positive("btrigger", level)


@dataclass(frozen=True, eq=False)
class Forecast:
    """The intermediate year, the advice year and the one after. Numbers are (replicate, age)."""

    first: ForecastYear
    advice: ForecastYear
    last: ForecastYear
    after: Target | str | None = None

    def through_intermediate(
        self, numbers: Floats, target: Target | None, f_error: Estimate = 1.0
    ) -> tuple[dict[str, Floats], Floats]:
        """Return the intermediate year's outcome, and the next numbers. `f_error` scales a target F."""
        kind, value = (
            ("fbar", self.first.fbar)
            if target is None
            else _checked("intermediate", target, known=TARGETS[:2])
        )
        # After a closure, the first year has no fishing pattern of its own.
        fishery, selectivity = (
            self.first.fishery,
            (self.first if self.first.fbar else self.advice).fishery.schedule.selectivity,
        )
        values = np.full(len(numbers), value)
        fbar = values * f_error if kind == "fbar" else fishery.fbar_for(values, numbers, selectivity)
        if kind == "catch" and len(numbers) == 1 and fbar[0] > 0.999 * HIGHEST_F:
            raise InputError(f"the stock is too small for a catch of {value:,.0f} in {self.first.year}")
        f = fbar[:, None] * selectivity
        return _outcome(fishery, numbers, f, fbar), fishery.recruited(numbers, f, self.advice.numbers[0])

    def option(self, numbers: Floats, kind: str, value: Estimate, btrigger: float = 0.0) -> dict[str, Floats]:
        """Return the outcome of one option, whose `value` may differ between replicates."""
        fishery, values = self.advice.fishery, np.broadcast_to(value, len(numbers))
        selectivity = fishery.schedule.selectivity
        if not selectivity.any():
            raise InputError(f"inputs has no fishing_mortality to scale in {self.advice.year}")

        def level(f: Floats) -> Floats:
            return f @ selectivity / (selectivity @ selectivity)

        room = {
            "catch": lambda n, f, rows: values[rows] - fishery.catch(n, f),
            "ssb": lambda n, f, rows: fishery.ssb(n, f) - values[rows],
            "ssb_next": lambda n, f, rows: self._ssb_after(n, f, level(f)) - values[rows],
            "rule": lambda n, f, rows: values[rows] * np.minimum(fishery.ssb(n, f) / btrigger, 1) - level(f),
        }
        if kind == "ssb" and not fishery.schedule.f_before_spawning.any():
            raise InputError(
                'no F comes before spawning, so none changes the advice year\'s SSB; use "ssb_next"'
            )
        fbar = values if kind == "fbar" else fishery.fbar_where(room[kind], numbers, selectivity)
        f = fbar[:, None] * selectivity
        missed = 0 * fbar if kind == "fbar" else np.abs(room[kind](numbers, f, slice(None)))
        return _outcome(fishery, numbers, f, fbar) | {
            "ssb_after": self._ssb_after(numbers, f, fbar),
            "reached": missed <= 1e-8 * values,
        }

    def _ssb_after(self, numbers: Floats, f: Floats, fbar: Floats) -> Floats:
        if self.after != "same":
            given = (
                self.last.fbar if self.after is None else _checked("after", self.after, known=TARGETS[:1])[1]
            )
            fbar = np.full(len(numbers), given)
        survivors = self.advice.fishery.recruited(numbers, f, self.last.numbers[0])
        return self.last.fishery.ssb(survivors, fbar[:, None] * self.last.fishery.schedule.selectivity)


def _outcome(fishery: Fishery, numbers: Floats, f: Floats, fbar: Floats) -> dict[str, Floats]:
    catch, landings = fishery.catch(numbers, f), fishery.landings(numbers, f)
    return {
        "fbar": fbar,
        "catch": catch,
        "landings": landings,
        "discards": catch - landings,
        "ssb": fishery.ssb(numbers, f),
    }
