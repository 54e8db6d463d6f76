"""`fishref run`."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Context, Exit, Option

from fishref.core.imports import PACKAGE
from fishref.core.wording import only_if
from fishref.errors import InputError

# A wheel carries the workflow inside the package; a checkout has it at the top.
COMPENDIUM = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def run(
    context: Context,
    configfile: Annotated[Path | None, Option(help="Your settings, laid over the defaults.")] = None,
    quick: Annotated[bool, Option("--quick", help="Run every rule at a tiny size.")] = False,
    cores: Annotated[str | None, Option(help="How many cores to use.", show_default="all")] = None,
    profile: Annotated[str | None, Option(help="`slurm`, or a Snakemake profile of your own.")] = None,
) -> None:
    """Run the whole workflow in this folder, writing results/book/index.html.

    `fishref run verify` compares the results with the reference ones. Other arguments, such as a target or
    --dry-run, go to Snakemake.
    """
    if "verify" in context.args:
        _verify()
    files = [*only_if(quick, COMPENDIUM / "config/quick.yaml"), *only_if(configfile, configfile)]
    _check(configfile)
    command = [sys.executable, "-m", "snakemake", *context.args, "--snakefile", COMPENDIUM / "Snakefile"]
    if profile:
        ours = COMPENDIUM / "profiles" / profile
        command += ["--profile", ours if ours.is_dir() and not Path(profile).exists() else profile]
    if cores or not profile:
        command += ["--cores", cores or "all"]
    command += ["--configfiles", *files] if files else []
    raise Exit(subprocess.run(list(map(str, command))).returncode)


def _verify() -> NoReturn:
    from fishref.compendium.verify import verify
    from fishref.output.formatting import printable

    certificate = verify(Path("results"), COMPENDIUM / "data")
    print(*map(printable, certificate.lines), sep="\n")
    raise Exit(0 if certificate.passed else 1)


def _check(configfile: Path | None) -> None:
    """Report a wrong setting as any other bad input, before Snakemake starts."""
    import yaml
    from snakemake.utils import update_config

    from fishref.compendium.config import validate

    config = yaml.safe_load((COMPENDIUM / "config/config.yaml").read_bytes())
    if configfile is not None:
        try:
            given = yaml.safe_load(configfile.read_bytes())
        except yaml.YAMLError as error:
            raise InputError(f"{configfile} is not valid YAML: {error}") from None
        if not isinstance(given, dict):
            raise InputError(f"{configfile} holds no settings of the form `key: value`")
        update_config(config, given)
    validate(config)
