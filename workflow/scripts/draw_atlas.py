from fishref.figures.atlas import spreads
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(spreads(read_table(snakemake.input.recruitment)), snakemake.output[0])
