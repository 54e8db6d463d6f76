from fishref.figures.depletion import model_comparison, season_fits
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
title = "Simulated dorado-like stock"
for quantity in ("cpue", "catch"):
    save(season_fits(read_table(snakemake.input.monthly), quantity, title), snakemake.output[quantity])
save(model_comparison(read_table(snakemake.input.estimates), title), snakemake.output.comparison)
