import pandas as pd

from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import read_table, write_table
from fishref.studies.recruitment_simulation import SCENARIO, refit, statistics_table
from fishref.tidy import labelled

log_to(snakemake.log[0])
windows = {stock.years[0]: stock for stock in map(load_stock, snakemake.input.windows)}
parts = []
for series, thesis in zip(snakemake.input.series, map(read_table, snakemake.input.estimates), strict=True):
    scenario = thesis[SCENARIO].iloc[0]
    kept = refit(windows[scenario["start_year"]], scenario["model"], read_table(series), keep_all=True)
    for name, estimates in {"thesis": thesis, "kept": labelled(kept, **scenario)}.items():
        parts.append(labelled(statistics_table(estimates, snakemake.params.seed), rule=name))
write_table(pd.concat(parts), snakemake.output[0])
