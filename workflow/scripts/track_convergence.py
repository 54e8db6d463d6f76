from fishref.jobs import log_to
from fishref.storage import read_tables, write_table
from fishref.studies.recruitment_simulation import (
    convergence,
)

log_to(snakemake.log[0])
running, needed = convergence(read_tables(snakemake.input.estimates), snakemake.params.bands)
write_table(running, snakemake.output.running)
write_table(needed, snakemake.output.needed)
