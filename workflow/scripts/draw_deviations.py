from fishref.figures.recruitment_choice import mean_multipliers
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(mean_multipliers(read_table(snakemake.input.means)), snakemake.output[0])
