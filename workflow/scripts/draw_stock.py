from fishref.figures.stock import stock_series
from fishref.figures.style import save
from fishref.jobs import log_to
from fishref.storage import read_table

log_to(snakemake.log[0])
save(stock_series(read_table(snakemake.input.series)), snakemake.output[0])
