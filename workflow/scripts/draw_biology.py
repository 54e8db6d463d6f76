from fishref.figures.biology import growth, length_weight, renewal
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
saved, units = snakemake.input, {"age": "years", "length": "mm", "weight": "g"}
pooled, sexed = read_table(saved.pooled_fish), read_table(saved.sexed_fish)
figures = {
    "growth": growth(pooled, read_table(saved.pooled_growth_curves), units),
    "sexes": growth(sexed, read_table(saved.sexed_growth_curves).query("sex != 'all'"), units),
    "weight": length_weight(sexed, read_table(saved.sexed_weight_curves), units),
}
for name, figure in figures.items():
    figure.suptitle("Simulated fish")
    save(figure, snakemake.output[name])
save(renewal(read_table(saved.renewal_totals), read_table(saved.renewal_profiles)), snakemake.output.renewal)
