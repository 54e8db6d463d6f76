from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.production_bootstrap import simulate

log_to(snakemake.log[0])
write_table(simulate(float(snakemake.wildcards.f_cv), **snakemake.params), snakemake.output[0])
