from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_noise import four_curves, long_term_biomass

log_to(snakemake.log[0])
stock = load_stock(snakemake.input.stock)
for name, table in four_curves(stock, snakemake.params.seed).items():
    write_table(table, snakemake.output[name])
write_table(long_term_biomass(stock, **snakemake.params), snakemake.output.long_term)
