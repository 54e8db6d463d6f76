import shutil
from pathlib import Path

from fishref.book.build import write_pages
from fishref.config import validate
from fishref.jobs import log_to

log_to(snakemake.log[0])
params, folder = snakemake.params, Path(snakemake.output[0])
write_pages(Path(params.templates), folder, params.made_by, validate(params.settings), params.lacks)
for report in map(Path, snakemake.input.reports):
    shutil.copytree(report, folder / "_extra" / "reports" / report.name)
