from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.recruitment.fitting import recruitment_pairs
from fishref.storage import write_table
from fishref.studies.recruitment_curves import fit_table

log_to(snakemake.log[0])
windows = dict(zip(snakemake.params.windows, map(load_stock, snakemake.input.windows), strict=True))
write_table(fit_table(windows, snakemake.params.models), snakemake.output.fits)
write_table(recruitment_pairs(windows["long"]).reset_index(), snakemake.output.pairs)
