from fishref.figures.strategies import perceived_f, trade_offs, trajectories
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
quantiles, points = read_table(snakemake.input.quantiles), read_table(snakemake.input.points).iloc[0]
at_fmsy = quantiles.query("rule == 'Fmsy'")
assessed = quantiles.query("model == 'segmented' and not rule.str.endswith('known exactly')")
save(trajectories(at_fmsy, "model", points), snakemake.output.curves)
save(trajectories(assessed, "rule", points), snakemake.output.rules)
save(perceived_f(at_fmsy), snakemake.output.perceived)
save(
    trade_offs(read_table(snakemake.input.performance).query("period == 'long'")), snakemake.output.trade_offs
)
