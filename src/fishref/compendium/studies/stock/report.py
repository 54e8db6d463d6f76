"""A configured stock's report."""

from dataclasses import replace
from typing import Any

from fishref.analyses.report import write_report
from fishref.analyses.sections import Options
from fishref.compendium.jobs import Outputs
from fishref.output.atomic import replacing_folder
from fishref.readers.covariates import read_covariates
from fishref.stock import Stock


def report_stock(
    stock: Stock,
    covariate_files: list[str],
    page_file: str,
    title: str | None,
    output: list[str],
    judgement: dict[str, Any],
    **settings: Any,
) -> Outputs:
    """Write the report's folder. `page_file`, its template, is listed so that an edit reruns this."""
    options = Options(covariates=next(map(read_covariates, covariate_files), None), **judgement, **settings)
    with replacing_folder(output[0]) as folder:
        write_report(replace(stock, name=title or stock.name), folder, options)
    return {}
