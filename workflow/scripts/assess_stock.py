from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.assessment import chapter_tables

log_to(snakemake.log[0])
stock, params = load_stock(snakemake.input.stock), snakemake.params
tables = chapter_tables(stock.between(*params.years) if params.years else stock, params.blim, params.seed)
for name, path in snakemake.output.items():
    write_table(tables[name], path)
