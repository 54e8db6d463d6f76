import pandas as pd

from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_choice import fit_every_curve
from fishref.tidy import labelled

log_to(snakemake.log[0])
stocks, params = {name: load_stock(snakemake.input[name]) for name in ("long", "short")}, snakemake.params
truth, rows, parts = snakemake.wildcards.truth, chunk_rows(snakemake.wildcards.chunk), []
for window, rho in [("long", 0.0), ("short", 0.0), ("long", params.rho)]:
    for cv in params.cvs:
        errors = fit_every_curve(stocks["long"], stocks[window], truth, cv, rho, rows, params.seed)
        parts.append(labelled(errors, truth=truth, window=window, recruitment_cv=cv, rho=rho))
write_table(pd.concat(parts), snakemake.output[0])
