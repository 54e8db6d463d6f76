from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.production_bootstrap import bootstrap

log_to(snakemake.log[0])
tables = bootstrap(
    read_table(snakemake.input.series), chunk_rows(snakemake.wildcards.chunk), **snakemake.params
)
for name, table in tables.items():
    write_table(table, snakemake.output[name])
