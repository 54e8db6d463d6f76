"""Computing a stock's answer, with the runs that are set beside it: its alternatives and last year's."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fishref.analyses.advice.answering import Case, answer, prepare
from fishref.analyses.advice.benchmark.alternatives import alternatives_cautions, alternatives_table
from fishref.analyses.advice.catch.change import change_cautions, change_tables, unit_factor
from fishref.analyses.advice.catch.previous import in_previous_unit, previous_case
from fishref.analyses.advice.cautions import in_order_of_weight
from fishref.analyses.advice.result import Advice
from fishref.analyses.advice.settings import BASE_RUN, AdviceSettings
from fishref.core.cautions import Caution, Weight, caution_if_impossible, serious_cautions
from fishref.errors import InputError, SettingError, obstacle, require_kind
from fishref.methods.management.forecast_inputs import forecast_inputs
from fishref.methods.recruitment.pairs import usable_pairs
from fishref.methods.uncertainty.total import uncertainty_model
from fishref.stock import Stock, require_stock


def advise(stock: Stock, settings: AdviceSettings | None = None, *, previous: Advice | None = None) -> Advice:
    """Give a stock's whole answer: the F to fish at, what follows from it, the status and the catch options.

    The assumptions are settled once, and every part of the answer rests on them. A part that the data do not
    allow is left out, and a caution gives the reason. This is not ICES advice.

    Parameters
    ----------
    stock : Stock
        For the whole answer it needs numbers, F, M, weight and maturity at age.
    settings : AdviceSettings, optional
        The expert's choices. Each that is not given takes its default.
    previous : Advice, optional
        Last year's answer, against which the change in the advised catch is explained. The settings may name
        its files instead.

    Returns
    -------
    Advice
        Its tables, its cautions, and the `assumptions` behind them. Printing it gives the answer in words.

    Examples
    --------
    >>> settings = fishref.AdviceSettings(points={"fmsy": 0.221, "blim": 6011}, sigma_ssb=0.139)
    >>> advice = fishref.advise(stock, settings)
    >>> round(advice.points.loc["bpa", "estimate"]), round(advice.advised_catch, -2)
    (7555, 13800.0)
    """
    require_stock(stock)
    settings = AdviceSettings() if settings is None else settings
    require_kind("settings", settings, AdviceSettings, "fishref.AdviceSettings(**keys)")
    if previous is not None:
        require_kind("previous", previous, Advice, "fishref.advise")
        if settings.previous.path is not None:
            raise SettingError({"previous.path": "give it or the argument previous, not both"})

    # Every run is prepared before any is computed, so that a wrong setting stops the work before it starts.
    case = prepare(stock, settings)
    alternatives = {}
    for name in settings.alternatives:
        with _faults_within(f"alternatives.{name}."):
            alternatives[name] = prepare(case.stock, settings.alternative(name))
    if settings.previous.path is not None:
        previous = _previous_answer(case)

    if previous is not None and "advised_catch" in previous.tables:
        last_advice = previous.advised_catch * unit_factor(previous.tables["series"], case.stock.summary())
        case.assumptions.settle("forecast.last_advice", last_advice, "what last year's assessment gives")
    advice = answer(case, with_loss=True)
    if previous is not None:
        advice = _with_change(advice, previous, settings)
    if alternatives:
        advice = _with_alternatives(advice, alternatives, settings)
    return advice


@contextmanager
def _faults_within(prefix: str) -> Iterator[None]:
    """Say where the wrong settings of another run stand."""
    try:
        yield
    except SettingError as error:
        raise error.within(prefix) from None


def _previous_answer(case: Case) -> Advice:
    """Return the answer that the files under `previous` give."""
    stock, settings = previous_case(case.settings)
    if stock.last_catch_year > case.stock.last_catch_year:
        fault = (
            f"its catches run to {stock.last_catch_year}, and this year's only to "
            f"{case.stock.last_catch_year}; give the older assessment here"
        )
        raise SettingError({"previous.path": fault})
    if case.settings.previous.settings is None:
        settings = in_previous_unit(settings, unit_factor(stock.summary(), case.stock.summary()))
    # Only its advised catch is wanted.
    settings = settings.updated({"uncertainty.long_term_risk": False, "kobe": None})
    with _faults_within("previous.settings: "):
        previous = prepare(stock, settings)
    try:
        return answer(previous)
    except InputError as error:
        raise SettingError({"previous.path": f"it gives no answer: {error}"}) from None


def _with_change(advice: Advice, previous: Advice, settings: AdviceSettings) -> Advice:
    """Add the parts of the change in the advised catch, or the reason why there are none."""
    tables = dict(advice.tables)
    cautions = list(advice.cautions)
    with caution_if_impossible("parts of the change", cautions, Weight.MODERATE):
        tables.update(change_tables(previous.tables, tables))
        cautions += change_cautions(previous.tables, tables)
    for caution in serious_cautions(previous.cautions):
        cautions.append(Caution(f"in last year's answer, {caution}", "in-previous", Weight.NOTE))
    if settings.previous.path is not None and settings.previous.settings is None:
        text = (
            "last year's settings are not given, so its advice is worked out with this year's given points "
            "and with the default years; name them as previous.settings"
        )
        cautions.append(Caution(text, "previous-settings-assumed", Weight.MODERATE))
    return replace(advice, tables=tables, cautions=in_order_of_weight(cautions))


def _with_alternatives(advice: Advice, cases: dict[str, Case], settings: AdviceSettings) -> Advice:
    """Add the table of alternatives, and to the complete settings all that sets each one apart."""
    runs = {BASE_RUN: advice}
    for name, case in cases.items():
        with _faults_within(f"alternatives.{name}."):
            runs[name] = answer(case)
    differences = {name: runs[name].settings.changes_from(advice.settings.alone()) for name in cases}
    return Advice(
        {**advice.tables, "alternatives": alternatives_table(runs, settings)},
        in_order_of_weight([*advice.cautions, *alternatives_cautions(runs)]),
        advice.settings.updated({"alternatives": differences}),
    )


def _require_answer(stock: Stock) -> None:
    if obstacle(usable_pairs, stock):
        uncertainty_model(stock)


REQUIREMENTS = {"advice": _require_answer, "catch options": forecast_inputs}
