import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_chunked, read_tables, write_table
from fishref.studies.recruitment_choice import accuracy, consequences, interval_coverage

log_to(snakemake.log[0])
for name, summarise in {"accuracy": accuracy, "consequences": consequences}.items():
    write_table(pd.concat(map(summarise, read_chunked(snakemake.input.errors))), snakemake.output[name])
write_table(interval_coverage(read_tables(snakemake.input.coverage)), snakemake.output.coverage)
