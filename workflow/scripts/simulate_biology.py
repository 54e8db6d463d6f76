from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.biology import growth_study, renewal_study

log_to(snakemake.log[0])
tables = growth_study(read_table(snakemake.input.published), snakemake.params.seed) | renewal_study()
for name, path in snakemake.output.items():
    write_table(tables[name], path)
