from fishref.figures.scorecard import agreement
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(agreement(read_table(snakemake.input.scores)), snakemake.output[0])
