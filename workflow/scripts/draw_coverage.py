from fishref.figures.coverage import coverage, histories
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(coverage(read_table(snakemake.input.summary)), snakemake.output.coverage)
save(histories(read_table(snakemake.input.examples)), snakemake.output.histories)
