"""What a user waits for, beside an earlier release: commands, the run and one more stock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.releases import Copy, Cost
from benchmarks.report import met, row

RELEASE = "8d54394"
FIRST_RELEASE = "98641dd"  # against which the cost of one more stock is set
FIRST_LOOP_REPLICATES = 100  # of that release's closed loop, which is a tenth of today's
HAKE = "data/southern-hake/at_age.csv"
AGREED = {"fmsy": 0.221, "fpa": 0.558, "flim": 0.694, "blim": 6011, "btrigger": 7556}
ADDED = "added-stock"
REPEATS = 5
MOST_MEGABYTES = 1000
MOST_KILOBYTES = 30


def commands() -> bool:
    """Time the commands on hake. The two versions take turns, so that a busy spell slows both."""
    print(f"\nCommands on hake, beside commit {RELEASE}: the median CPU time of {REPEATS} runs", flush=True)
    with TemporaryDirectory() as parent:
        then = Copy.of(RELEASE, Path(parent))
        now = Copy.of(None, Path(parent))

        def compare(name: str, target: float, measure: Callable[[Copy], Cost]) -> None:
            pairs = [(measure(then).cpu, measure(now).cpu) for _ in range(REPEATS)]
            _show(name, *map(median, zip(*pairs, strict=True)), target)

        def with_points(copy: Copy) -> Cost:
            # The release took no point but Blim, so that is its nearest way to do this job.
            points = AGREED if copy is now else {"blim": AGREED["blim"]}
            return _command(copy, "advice", *(f"--{name}={value}" for name, value in points.items()))

        compare("first report", 2, _first_report)
        compare("report", 1.5, _report)
        compare("check", 2, lambda copy: _command(copy, "check"))
        compare("advice", 1.3, lambda copy: _command(copy, "advice"))
        compare("points given", 2, with_points)
    return True


def workflow() -> bool:
    """Time the default run from nothing, which includes compiling. Then time it alone, and the theses."""
    print(f"\nThe default run on all cores, beside commit {RELEASE}: once, at the same time", flush=True)
    with TemporaryDirectory() as parent:
        copy = Copy.of(None, Path(parent))
        then, now = _together(_snakemake, Copy.of(RELEASE, Path(parent)), copy)
        _show("CPU time", then.cpu, now.cpu, 1.5)

        copy.forget_results()
        copy.forget_kernels()
        now = _snakemake(copy)
        row("alone", f"{now.cpu:.0f} s of CPU, and {now.wall:.0f} s of wall time")
        row(
            "largest job",
            f"{now.megabytes:.0f} MB; under {MOST_MEGABYTES} {met(now.megabytes < MOST_MEGABYTES)}",
        )
        kilobytes = copy.log.stat().st_size / 1000
        row("printed", f"{kilobytes:.0f} kB; under {MOST_KILOBYTES} {met(kilobytes < MOST_KILOBYTES)}")

        copy.forget_results()
        copy.forget_kernels()
        share = _snakemake(copy, "theses").cpu / now.cpu
        row("theses", f"{share:.1%} of the default run's CPU time; a sixth at most {met(share <= 1 / 6)}")
    return True


def stock() -> bool:
    """Time the jobs that one more stock adds to the workflow. It is a second copy of hake."""
    print(f"\nOne more at-age stock, beside commit {FIRST_RELEASE}: once, at the same time", flush=True)
    for name, loop_replicates in {"its jobs": None, "same loop size": FIRST_LOOP_REPLICATES}.items():
        with TemporaryDirectory() as parent:
            copies = [Copy.of(commit, Path(parent)) for commit in (FIRST_RELEASE, None)]
            for copy in copies:
                _report(copy)  # the default run has compiled the loops by the time that a stock is added
            then, now = _together(partial(_added_stock, loop_replicates=loop_replicates), *copies)
        _show(name, then.cpu, now.cpu, 2)
    return True


def _together(measure: Callable[[Copy], Cost], *copies: Copy) -> list[Cost]:
    """Measure the copies at the same time. A machine's speed drifts over minutes, and then slows them all."""
    with ThreadPoolExecutor(len(copies)) as pool:
        return list(pool.map(measure, copies))


def _command(copy: Copy, name: str, *flags: str) -> Cost:
    return copy.run("fishref", name, HAKE, *flags)


def _report(copy: Copy) -> Cost:
    copy.forget_results()
    return _command(copy, "report", "--out", "results/report")


def _first_report(copy: Copy) -> Cost:
    copy.forget_kernels()
    return _report(copy)


def _snakemake(copy: Copy, *arguments: str) -> Cost:
    return copy.run("snakemake", "--cores", "all", *arguments)


def _added_stock(copy: Copy, loop_replicates: int | None) -> Cost:
    """Make every file of the default run that has the added stock in its name."""
    settings = f"stocks: {{{ADDED}: {{path: {HAKE}, fbar_ages: [1, 7], years: [1982, 2022]}}}}"
    if loop_replicates:
        settings += f"\nstrategies: {{replicates: {loop_replicates}}}"
    (copy.folder / "added.yaml").write_text(settings)
    _snakemake(copy, "--configfile", "added.yaml", "--summary")
    outputs = [line.split("\t")[0] for line in copy.log.read_text().splitlines()]
    targets = [path for path in outputs if path.startswith("results/") and ADDED in path]
    return _snakemake(copy, "--configfile", "added.yaml", "--", *targets)


def _show(name: str, then: float, now: float, target: float) -> None:
    ratio = then / now
    row(
        name,
        f"{then:.1f} s then, {now:.1f} s now: {ratio:.2f} times as fast; {target:g} {met(ratio >= target)}",
    )
