import pandas as pd

from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_choice import interval_coverage

log_to(snakemake.log[0])
stock, model, params = load_stock(snakemake.input.stock), snakemake.wildcards.model, snakemake.params
parts = (
    interval_coverage(stock, model, params.cv, rho, params.datasets, params.resamples, params.seed)
    for rho in params.rhos
)
write_table(pd.concat(parts), snakemake.output[0])
