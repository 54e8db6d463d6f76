import shutil
from pathlib import Path

from fishref.book.build import write_pages
from fishref.config import validate
from fishref.jobs import log_to
from fishref.storage import replacing_folder

log_to(snakemake.log[0])
params = snakemake.params
with replacing_folder(snakemake.output[0]) as folder:
    write_pages(Path(params.templates), folder, params.made_by, validate(params.settings), params.lacks)
    for report in map(Path, snakemake.input.reports):
        shutil.copytree(report, folder / "_extra" / "reports" / report.name)
