from dataclasses import replace
from pathlib import Path

from fishref.jobs import log_to
from fishref.readers.covariates import read_covariates
from fishref.readers.native import load_stock
from fishref.report.stock import write_report

log_to(snakemake.log[0])
stock = load_stock(snakemake.input.stock)
stock = replace(stock, name=snakemake.params.title or stock.name)
covariates = next(map(read_covariates, snakemake.input.covariates), None)
params = snakemake.params
write_report(stock, Path(snakemake.output[0]), seed=params.seed, covariates=covariates, blim=params.blim)
