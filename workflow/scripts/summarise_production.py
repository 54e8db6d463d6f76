from fishref.jobs import log_to
from fishref.storage import read_tables, write_table
from fishref.studies.production_bootstrap import tabulate

log_to(snakemake.log[0])
fits = read_tables([*snakemake.input.replicates, *snakemake.input.resamples])
tables = tabulate(fits, read_tables(snakemake.input.orders), **snakemake.params)
for name, table in tables.items():
    write_table(table, snakemake.output[name])
