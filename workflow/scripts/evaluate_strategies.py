from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.strategies import evaluate

log_to(snakemake.log[0])
for name, table in evaluate(
    load_stock(snakemake.input.stock), snakemake.wildcards.model, **snakemake.params
).items():
    write_table(table, snakemake.output[name])
