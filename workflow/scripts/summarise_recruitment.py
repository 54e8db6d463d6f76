from fishref.jobs import log_to
from fishref.storage import read_tables, write_table
from fishref.studies.recruitment_simulation import (
    cv_table,
    discard_table,
    window_ratios,
)

log_to(snakemake.log[0])
estimates = read_tables(snakemake.input.estimates)
cvs = cv_table(estimates)
write_table(cvs, snakemake.output.cvs)
write_table(window_ratios(cvs), snakemake.output.ratios)
write_table(discard_table(estimates), snakemake.output.discards)
