from fishref.jobs import log_to
from fishref.readers.native import load_stock, write_stock
from fishref.studies.windows import long_window, short_window

log_to(snakemake.log[0])
stock = long_window(load_stock(snakemake.input.stock), snakemake.params.years)
if snakemake.wildcards.window == "short":
    stock = short_window(stock, snakemake.params.start)
write_stock(stock, snakemake.output[0])
