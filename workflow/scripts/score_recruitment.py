from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.recruitment_simulation import (
    SCENARIO,
    window_ratios,
)
from fishref.studies.scorecard import beside

log_to(snakemake.log[0])
ours, published = read_table(snakemake.input.ours), read_table(snakemake.input.published)
write_table(beside(ours, published, [*SCENARIO, "quantity"], "cv"), snakemake.output.cvs)
ratios = beside(
    window_ratios(ours), window_ratios(published), ["model", "recruitment_cv", "quantity"], "ratio"
)
write_table(ratios, snakemake.output.ratios)
