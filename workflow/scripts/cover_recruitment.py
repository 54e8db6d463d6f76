import pandas as pd

from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_choice import intervals_held

log_to(snakemake.log[0])
stock, model, params = load_stock(snakemake.input.stock), snakemake.wildcards.model, snakemake.params
rows = chunk_rows(snakemake.wildcards.chunk)
parts = (
    intervals_held(stock, model, params.cv, rho, rows, params.resamples, params.seed) for rho in params.rhos
)
write_table(pd.concat(parts), snakemake.output[0])
