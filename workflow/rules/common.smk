import re
from pathlib import Path

from snakemake.exceptions import WorkflowError

from fishref.config import validate
from fishref.errors import InputError
from fishref.imports import imported_modules

ROOT = Path(workflow.basedir)
ENVIRONMENT = str(ROOT / "environment.yml")
WINDOWS = ["long", "short"]

try:
    SETTINGS = validate(config)
except InputError as error:
    raise WorkflowError(str(error)) from None
STOCKS = SETTINGS.stocks

# The tables and figures that the book may show. Each study's file adds its own.
SHOWN = []


wildcard_constraints:
    stock="|".join(map(re.escape, STOCKS)) or "(?!)",
    window="|".join(WINDOWS),


def code(script):
    """A script and the modules it imports. As inputs, they rerun its rule when one of them is edited."""
    path = ROOT / "workflow" / "scripts" / f"{script}.py"
    return [path, *imported_modules(path)]


def located(path):
    """A data file in the working folder, or else the compendium's own copy."""
    path = Path(path).expanduser()
    return ROOT / path if not path.exists() and (ROOT / path).exists() else path


def setting(name):
    """One setting of the job's stock, so that changing another reruns nothing."""
    return lambda wildcards: getattr(STOCKS[wildcards.stock], name)


def outputs(*made, **wildcards):
    """The tables and figures that the rules `made` write, for every value of their wildcards."""
    paths = [path for rule in made for path in rule.output if path.endswith((".csv", ".png"))]
    return expand(paths, **wildcards)
