from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.recruitment_noise import mean_multipliers

log_to(snakemake.log[0])
write_table(mean_multipliers(**snakemake.params), snakemake.output[0])
