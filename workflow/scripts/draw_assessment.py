from fishref.figures.assessment import (
    against_limits,
    at_age,
    index_residuals,
    peeled_series,
    precautionary_diagram,
    recovery,
    vpa_errors,
)
from fishref.figures.stock import fitted_curves
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
tables = {name: read_table(path) for name, path in snakemake.input.items() if name != "code"}
figures = {
    "at_age": at_age(tables["at_age"]),
    "limits": against_limits(tables["path"], tables["limits"]),
    "diagram": precautionary_diagram(tables["path"], tables["limits"]),
    "curves": fitted_curves(tables["pairs"], tables["curves"]),
    "vpa_errors": vpa_errors(tables["vpa_errors"]),
    "recovery": recovery(tables["recovery"]),
    "residuals": index_residuals(tables["residuals"]),
    "retrospective": peeled_series(tables["retrospective"]),
}
for name, figure in figures.items():
    save(figure, snakemake.output[name])
