from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_simulation import simulate

log_to(snakemake.log[0])
model, cv = snakemake.wildcards.model, float(snakemake.wildcards.cv)
write_table(simulate(load_stock(snakemake.input.stock), model, cv, **snakemake.params), snakemake.output[0])
