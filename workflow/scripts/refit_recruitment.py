from fishref.jobs import log_to
from fishref.readers.native import load_stock
from fishref.storage import read_table, write_table
from fishref.studies.recruitment_simulation import refit
from fishref.tidy import labelled

log_to(snakemake.log[0])
stock, series, job = (
    load_stock(snakemake.input.stock),
    read_table(snakemake.input.series),
    snakemake.wildcards,
)
scenario = {
    "window": job.window,
    "start_year": stock.years[0],
    "model": job.model,
    "recruitment_cv": float(job.cv),
}
write_table(labelled(refit(stock, job.model, series), **scenario), snakemake.output.estimates)
write_table(labelled(refit(stock, job.model, series, keep_all=True), **scenario), snakemake.output.kept)
