import pandas as pd

from fishref.analyses.strategies import management_points
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import read_chunked, write_table
from fishref.studies.strategies import conclusions, summarise
from fishref.tidy import stacked

log_to(snakemake.log[0])
points = management_points(load_stock(snakemake.input.stock), snakemake.params.blim)
tables = stacked(summarise(series, points["blim"]) for series in read_chunked(snakemake.input.series))
tables |= {"conclusions": conclusions(tables["performance"]), "points": pd.DataFrame([points.to_dict()])}
for name, table in tables.items():
    write_table(table, snakemake.output[name])
