from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.depletion import VARIANTS, errors

log_to(snakemake.log[0])
write_table(errors(snakemake.wildcards.fishery, VARIANTS, **snakemake.params), snakemake.output[0])
