from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.recruitment_simulation import simulate

log_to(snakemake.log[0])
stock, job = load_stock(snakemake.input.stock), snakemake.wildcards
write_table(
    simulate(stock, job.model, float(job.cv), chunk_rows(job.chunk), snakemake.params.seed),
    snakemake.output[0],
)
