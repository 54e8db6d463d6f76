"""Describes fishref's public surface. `python tests/released/interface.py` prints it as JSON."""

import contextlib
import dataclasses
import inspect
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import typer

import fishref
from fishref.cli.main import app, main

HERE = Path(__file__).parent
STOCK = HERE / "stock-v1.json"
STOCK_WITH_ERROR = HERE / "stock-v2.json"
COMMANDS = {
    "check": [STOCK],
    "advice": [STOCK, "--tac", 100, "--agreed", "fmsy=0.3"],
    "recruitment": [STOCK, "--model", "ricker", "--posterior", "--replicates", 20],
    "production": [STOCK, "--model", "schaefer", "--environment", HERE / "climate.csv", "--peels", 1],
    "xsa": [STOCK, "--tuning", HERE / "survey.csv", "--peels", 1],
    "growth": [HERE / "fish.csv", "--by-sex"],
    "depletion": [HERE / "monthly.csv", "--model", "depletion"],
}


def arguments(function):
    """Each argument as `name=default`, in order, with `*` before those that must be named."""
    return [
        ("*" if each.kind == each.KEYWORD_ONLY else "") + str(each.replace(annotation=each.empty))
        for each in inspect.signature(function).parameters.values()
    ]


def attributes(result):
    names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
    return sorted(name for name in names if not name.startswith("_"))


def results():
    """An instance of each class that a user can get hold of, exported or not."""
    stock, survey = fishref.read_stock(STOCK), fishref.read_indices(HERE / "survey.csv")
    curve, xsa = fishref.fit_recruitment(stock), fishref.fit_xsa(stock, survey)
    production = fishref.fit_production(stock.summary()["ssb"], stock.summary()["catch"], "schaefer")
    moved = fishref.fit_environment(production, 2000, pd.read_csv(HERE / "climate.csv", index_col="year"))
    fish, rules = pd.read_csv(HERE / "fish.csv"), {"F": fishref.target_rule(0.2)}
    with_error = fishref.read_stock(STOCK_WITH_ERROR)
    uncertainty = fishref.reference_point_uncertainty(with_error, draws=100)
    return [
        *(stock, survey[0], curve, curve.curve, xsa, xsa.control, production, moved, moved.covariates),
        fishref.reference_points(stock, curve),
        fishref.recruitment_posterior(stock, draws=2, proposals=100, seed=1),
        fishref.stochastic_reference_points(stock, replicates=2, horizon=50, seed=1),
        fishref.limit_points(stock),
        fishref.ices_reference_points(stock, replicates=2, horizon=50),
        uncertainty,
        uncertainty.errors,
        with_error.error,
        fishref.evaluate_strategies(stock, curve, rules, replicates=1, years=1, seed=1),
        fishref.Perception(2030, *np.ones((4, 1))),
        fishref.xsa_retrospective(xsa, 1),
        fishref.fit_adapt(stock, survey),
        fishref.fit_growth(fish["age"], fish["length"]),
        fishref.fit_length_weight(fish["length"], fish["weight"]),
        fishref.solve_renewal(np.exp, np.exp, np.sin, 1, 1),
        fishref.fit_depletion(fishref.read_monthly(HERE / "monthly.csv")),
    ]


def json_keys(command):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([command, *map(str, COMMANDS[command]), "--json"])
    keys = []
    for key, value in json.loads(printed.getvalue()).items():
        inner = value[0] if isinstance(value, list) and value else value
        keys += [key, *(f"{key}/{name}" for name in (inner if isinstance(inner, dict) else ()))]
    return keys


def returned_tables():
    """The columns of the tables that the forecast and the uncertainty give."""
    stock = fishref.read_stock(STOCK)
    inputs = fishref.forecast_inputs(stock)
    options = fishref.catch_options(inputs, {"F": ("fbar", 0.2)})
    uncertainty = fishref.reference_point_uncertainty(stock, draws=100)
    return {
        "forecast_inputs": [*inputs, *inputs.attrs],
        "catch_options": [*options, *options.attrs["intermediate"]],
        **{name: list(getattr(uncertainty, name)) for name in ("intervals", "chances", "draws", "budget")},
    }


def report_tables():
    """The columns of each CSV file that a report writes."""
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
            main(["report", str(STOCK), "--out", folder])
        return {path.name: list(pd.read_csv(path)) for path in sorted(Path(folder).glob("*.csv"))}


def describe():
    public, found = {name: getattr(fishref, name) for name in fishref.__all__}, results()
    signatures = {
        name: arguments(value)
        for name, value in public.items()
        if inspect.isfunction(value) or name in ("Stock", "SurveyIndex", "Perception")
    }
    for result in found:
        for name, method in inspect.getmembers(type(result), inspect.isfunction):
            if not name.startswith("_"):
                signatures[f"{type(result).__name__}.{name}"] = arguments(method)[1:]
    commands = typer.main.get_command(app).commands
    return {
        "names": {"fishref": sorted(public)},
        "arguments": signatures,
        "attributes": {type(result).__name__: attributes(result) for result in found},
        "columns": {
            type(each).__name__: list(each.to_frame()) for each in found if hasattr(each, "to_frame")
        },
        "flags": {
            name: [
                f"{flag}={each.default}"
                for each in command.params
                for flag in (*each.opts, *each.secondary_opts)
            ]
            for name, command in commands.items()
        },
        "json": {command: json_keys(command) for command in COMMANDS},
        "tables": returned_tables(),
        "report": report_tables(),
    }


if __name__ == "__main__":
    json.dump(describe(), sys.stdout, indent=1)
