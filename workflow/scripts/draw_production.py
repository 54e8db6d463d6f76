from fishref.figures.production_bootstrap import mean_fishing_mortality, trajectories
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
design, truth = read_table(snakemake.input.design), read_table(snakemake.input.truth)
save(mean_fishing_mortality(design, truth), snakemake.output.design)
for bands, path in zip(snakemake.input.bands, snakemake.output.series, strict=True):
    save(trajectories(read_table(bands)), path)
