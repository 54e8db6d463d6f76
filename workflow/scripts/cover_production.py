from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.coverage import Scenario, intervals

log_to(snakemake.log[0])
settings = dict(snakemake.params.items(), rows=chunk_rows(snakemake.wildcards.chunk))
write_table(intervals(Scenario(*settings.pop("design")), **settings), snakemake.output[0])
