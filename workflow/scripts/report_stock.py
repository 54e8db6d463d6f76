from dataclasses import replace

from fishref.jobs import log_to
from fishref.readers.covariates import read_covariates
from fishref.readers.native import load_stock
from fishref.report.stock import write_report
from fishref.storage import replacing_folder

log_to(snakemake.log[0])
stock = load_stock(snakemake.input.stock)
stock = stock.between(*snakemake.params.years) if snakemake.params.years else stock
stock = replace(stock, name=snakemake.params.title or stock.name)
covariates = next(map(read_covariates, snakemake.input.covariates), None)
params = snakemake.params
with replacing_folder(snakemake.output[0]) as folder:
    write_report(stock, folder, seed=params.seed, covariates=covariates, blim=params.blim)
