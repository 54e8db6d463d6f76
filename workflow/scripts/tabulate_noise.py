from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.recruitment_curves import noise_densities

log_to(snakemake.log[0])
write_table(noise_densities(snakemake.params.cvs), snakemake.output[0])
