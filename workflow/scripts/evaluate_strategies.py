from fishref.chunks import chunk_rows
from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import write_table
from fishref.studies.strategies import evaluate

log_to(snakemake.log[0])
stock, job = load_stock(snakemake.input.stock), snakemake.wildcards
write_table(
    evaluate(stock, job.model, replicates=chunk_rows(job.chunk), **snakemake.params), snakemake.output[0]
)
