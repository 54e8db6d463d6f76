from fishref.analyses.stochastic import chapter_tables
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table

log_to(snakemake.log[0])
stock, params = load_stock(snakemake.input.stock), snakemake.params
stock = stock.between(*params.years) if params.years else stock
tables = chapter_tables(stock, params.seed, blim=params.blim, **params.settings)
for name, path in snakemake.output.items():
    write_table(tables[name], path)
