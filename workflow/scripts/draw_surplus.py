from fishref.figures.production_outlook import environment, projections, retrospective
from fishref.figures.stock import fitted_curves, residuals
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
tables = {name: read_table(path) for name, path in snakemake.input.items() if name != "code"}
figures = {
    "curve": fitted_curves(tables["residuals"], tables["curves"], "biomass", "production"),
    "residuals": residuals(tables["residuals"], "biomass", "Observed − fitted (t)"),
    "retrospective": retrospective(tables["retrospective"]),
    "projections": projections(tables["projections"], tables["history"], level=0.95),
    "environment": environment(tables["env_lags"], tables["env_environment"]),
    "env_retrospective": retrospective(tables["env_retrospective"]),
}
for name, figure in figures.items():
    save(figure, snakemake.output[name])
