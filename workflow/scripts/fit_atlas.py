from fishref.jobs import log_to
from fishref.readers.detect import open_catalogue
from fishref.storage import write_table
from fishref.studies.atlas import atlas, compare_curves

log_to(snakemake.log[0])
tables = atlas(open_catalogue(snakemake.input.table), **snakemake.params)
tables["comparison"] = compare_curves(tables["recruitment"])
for name, table in tables.items():
    write_table(table, snakemake.output[name])
