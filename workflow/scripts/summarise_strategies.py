from fishref.analyses.strategies import management_points
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import read_tables, write_table
from fishref.studies.strategies import conclusions

log_to(snakemake.log[0])
tables = {name: read_tables(snakemake.input[name]) for name in ("performance", "quantiles")}
tables["conclusions"] = conclusions(tables["performance"])
tables["points"] = (
    management_points(load_stock(snakemake.input.stock), snakemake.params.blim).to_frame().T.infer_objects()
)
for name, table in tables.items():
    write_table(table, snakemake.output[name])
