import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_table, read_tables, write_table
from fishref.studies.recruitment_choice import accuracy, consequences

log_to(snakemake.log[0])
for name, summarise in {"accuracy": accuracy, "consequences": consequences}.items():
    write_table(
        pd.concat(summarise(read_table(path)) for path in snakemake.input.errors), snakemake.output[name]
    )
write_table(read_tables(snakemake.input.coverage), snakemake.output.coverage)
