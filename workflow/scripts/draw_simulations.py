from fishref.figures.recruitment_simulation import simulated_series
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
bands, assessed = read_table(snakemake.input.bands), read_table(snakemake.input.series)
for window, one_figure in {"long": ["model", "quantity"], "short": ["model", "recruitment_cv"]}.items():
    for (model, part), rows in bands[bands["window"] == window].groupby(one_figure):
        [path] = (path for path in snakemake.output[window] if path.endswith(f"_{model}_{part}.png"))
        save(simulated_series(rows, assessed), path)
