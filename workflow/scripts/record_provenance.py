from fishref.jobs import log_to
from fishref.storage import write_table
from fishref.studies.provenance import provenance

log_to(snakemake.log[0])
inputs = dict(zip(snakemake.params.names, snakemake.input.data, strict=True))
write_table(provenance(snakemake.params.commit, snakemake.params.seeds, inputs), snakemake.output[0])
