import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_chunked, write_table
from fishref.studies.coverage import Scenario, examples, summarise

log_to(snakemake.log[0])
write_table(pd.concat(map(summarise, read_chunked(snakemake.input.intervals))), snakemake.output.summary)
scenarios = [Scenario(*design) for design in snakemake.params.examples]
write_table(examples(scenarios, snakemake.params.truth, snakemake.params.seed), snakemake.output.examples)
