from fishref.jobs import log_to
from fishref.storage import read_tables, write_table
from fishref.studies.depletion import accuracy, claims, example

log_to(snakemake.log[0])
found = read_tables(snakemake.input.errors)
tables = example(**snakemake.params) | {"accuracy": accuracy(found), "claims": claims(found)}
tables["sensitivity"] = accuracy(read_tables(snakemake.input.varied), by=("setting", "value"))
for name, path in snakemake.output.items():
    write_table(tables[name], path)
