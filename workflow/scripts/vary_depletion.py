from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.depletion import varied

log_to(snakemake.log[0])
write_table(varied(rows=chunk_rows(snakemake.wildcards.chunk), **snakemake.params), snakemake.output[0])
