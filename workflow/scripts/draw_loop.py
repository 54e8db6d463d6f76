from fishref.figures.strategies import loop_diagram
from fishref.figures.style import save
from fishref.jobs import log_to

log_to(snakemake.log[0])
save(loop_diagram(), snakemake.output[0])
