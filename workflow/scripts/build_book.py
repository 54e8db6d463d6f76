from pathlib import Path

from fishref.book.build import build_html
from fishref.jobs import log_to

log_to(snakemake.log[0])
build_html(Path(snakemake.input.source), Path(snakemake.output[0]).parent)
