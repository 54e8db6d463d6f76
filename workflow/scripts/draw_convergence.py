from fishref.figures.recruitment_simulation import convergence
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
running = read_table(snakemake.input.running).groupby(["window", "model", "quantity"])
for quantity, path in zip(snakemake.params.quantities, snakemake.output, strict=True):
    rows = running.get_group((snakemake.wildcards.window, snakemake.wildcards.model, quantity))
    save(convergence(rows, quantity, snakemake.params.bands), path)
