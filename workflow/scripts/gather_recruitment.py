import pandas as pd

from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.tidy import labelled

log_to(snakemake.log[0])
paths = dict(zip(snakemake.params.stocks, snakemake.input.cvs, strict=True))
tables = [labelled(read_table(path), stock=stock) for stock, path in paths.items()]
empty = pd.DataFrame(columns=["stock", "start_year", "model", "recruitment_cv", "quantity", "cv"])
write_table(pd.concat(tables or [empty]), snakemake.output[0])
