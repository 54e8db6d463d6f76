from dataclasses import replace

from fishref.jobs import log_to
from fishref.readers.fish import read_fish
from fishref.storage import write_table
from fishref.studies.biology import sample_tables

log_to(snakemake.log[0])
tables = sample_tables(replace(read_fish(snakemake.input.fish), name="pacific"), by_sex=True)
for name, path in snakemake.output.items():
    write_table(tables[name], path)
