from fishref.figures.recruitment_choice import cost_of_choice
from fishref.figures.stock import fitted_curves
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(
    fitted_curves(read_table(snakemake.input.pairs), read_table(snakemake.input.curves)),
    snakemake.output.curves,
)
consequences = read_table(snakemake.input.consequences).query("window == 'long' and rho == 0")
save(cost_of_choice(consequences), snakemake.output.cost)
