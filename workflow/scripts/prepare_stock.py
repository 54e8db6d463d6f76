from dataclasses import replace

from fishref.jobs import log_to
from fishref.readers.detect import read_stock
from fishref.readers.native import write_stock
from fishref.storage import write_table

log_to(snakemake.log[0])
stock = read_stock(snakemake.input.data, **snakemake.params.reading)
write_stock(replace(stock, name=snakemake.wildcards.stock), snakemake.output.stock)
write_table(stock.summary().reset_index(), snakemake.output.series)
