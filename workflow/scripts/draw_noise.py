from fishref.figures.recruitment_curves import noise_density
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(noise_density(read_table(snakemake.input.densities)), snakemake.output[0])
