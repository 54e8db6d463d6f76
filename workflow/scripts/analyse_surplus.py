from fishref.jobs import log_to
from fishref.readers.covariates import read_covariates
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.production_environment import chapter_tables

log_to(snakemake.log[0])
stock, years = load_stock(snakemake.input.stock), snakemake.params.years
covariates = next(map(read_covariates, snakemake.input.covariates), None)
tables = chapter_tables(stock.between(*years) if years else stock, covariates, snakemake.params.seed)
for name, path in snakemake.output.items():
    write_table(tables[name], path)
