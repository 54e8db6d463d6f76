from fishref.figures.biology import growth, length_weight
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
saved, units = snakemake.input, {"age": "years", "length": "cm", "weight": "kg"}
fish = read_table(saved.pacific_fish)
save(growth(fish, read_table(saved.pacific_growth_curves), units), snakemake.output.pacific_growth)
save(length_weight(fish, read_table(saved.pacific_weight_curves), units), snakemake.output.pacific_weight)
