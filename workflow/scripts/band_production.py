from fishref.jobs import log_to
from fishref.storage import read_table, read_tables, write_table
from fishref.studies.production_bootstrap import bands

log_to(snakemake.log[0])
write_table(
    bands(read_table(snakemake.input.series), read_tables(snakemake.input.resamples)), snakemake.output[0]
)
