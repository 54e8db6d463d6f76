from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.depletion import VARIANTS, errors

log_to(snakemake.log[0])
job = snakemake.wildcards
write_table(
    errors(job.fishery, VARIANTS, rows=chunk_rows(job.chunk), **snakemake.params), snakemake.output[0]
)
