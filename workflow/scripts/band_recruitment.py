from itertools import product

import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.recruitment_simulation import series_bands
from fishref.tidy import labelled

log_to(snakemake.log[0])
parts = []
for window, model, cv in product(*snakemake.params.scenarios.values()):
    chunks = (read_table(path) for path in snakemake.input.series if f"/{window}_{model}_{cv}/" in path)
    parts.append(labelled(series_bands(chunks), window=window, model=model, recruitment_cv=cv))
write_table(pd.concat(parts), snakemake.output[0])
