from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.depletion import sensitivity

log_to(snakemake.log[0])
write_table(sensitivity(**snakemake.params), snakemake.output[0])
