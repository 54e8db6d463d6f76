from pathlib import Path

from fishref.book.build import write_pages
from fishref.config import validate
from fishref.jobs import log_to

log_to(snakemake.log[0])
params = snakemake.params
write_pages(Path(params.templates), Path(snakemake.output[0]), params.made_by, validate(params.settings))
