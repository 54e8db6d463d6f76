import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_tables, write_table
from fishref.studies.recruitment_simulation import statistics_table
from fishref.tidy import labelled

log_to(snakemake.log[0])
parts = (
    labelled(statistics_table(read_tables(snakemake.input[name]), snakemake.params.seed), rule=name)
    for name in ("thesis", "kept")
)
write_table(pd.concat(parts), snakemake.output[0])
