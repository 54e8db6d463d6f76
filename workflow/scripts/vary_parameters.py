from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_curves import vary_parameters

log_to(snakemake.log[0])
for name, table in vary_parameters(load_stock(snakemake.input.stock), **snakemake.params).items():
    write_table(table, snakemake.output[name])
