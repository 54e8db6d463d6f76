from itertools import product

from fishref.figures.recruitment_curves import moved_curves, moved_equilibria
from fishref.figures.stock import fitted_curves
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
curves, equilibria, points = (
    read_table(snakemake.input[name]) for name in ("curves", "equilibria", "points")
)
fitted = curves.query("parameter == 'a' and change == 0")
save(fitted_curves(read_table(snakemake.input.pairs), fitted), snakemake.output.fitted)
for index, (model, parameter) in enumerate(product(*snakemake.params.varied.values())):
    varied = f"model == {model!r} and parameter == {parameter!r}"
    save(moved_curves(curves.query(varied), parameter), snakemake.output.curves[index])
    save(
        moved_equilibria(equilibria.query(varied), points.query(varied), parameter),
        snakemake.output.equilibria[index],
    )
