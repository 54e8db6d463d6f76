from fishref.jobs import log_to
from fishref.storage import read_table, write_table
from fishref.studies.scorecard import score_production

log_to(snakemake.log[0])
ours, published = read_table(snakemake.input.ours), read_table(snakemake.input.published)
write_table(score_production(ours, published), snakemake.output[0])
