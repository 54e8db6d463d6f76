from fishref.figures.stochastic import stochastic_risk, stochastic_yield
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
curves, points = read_table(snakemake.input.curves), read_table(snakemake.input.points)
save(stochastic_yield(curves, points), snakemake.output.landings)
save(stochastic_risk(curves, points), snakemake.output.risk)
