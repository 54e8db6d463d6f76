from pathlib import Path

from fishref.jobs import log_to
from fishref.sources import obtain_all, read_sources

log_to(snakemake.log[0])
local = snakemake.params.local and Path(snakemake.params.local).expanduser()
for line in obtain_all(
    read_sources(Path(snakemake.input.sources)), Path(snakemake.params.destination), local
):
    print(line, flush=True)
