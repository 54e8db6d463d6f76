from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.production_bootstrap import fit_replicates

log_to(snakemake.log[0])
write_table(fit_replicates(read_table(snakemake.input.series)), snakemake.output[0])
