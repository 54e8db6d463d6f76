"""The report's section on the precautionary diagram."""

from fishref.analyses.advice.export import point_series
from fishref.analyses.precaution.figures import precautionary_diagram
from fishref.analyses.precaution.tables import analyse_precaution
from fishref.analyses.sections import Block, Options, Section
from fishref.core.wording import listed
from fishref.output.labels import label
from fishref.output.rounding import rounded
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Show the stock's path among its limit and precautionary points."""
    points = point_series(options.require_advice())
    findings = analyse_precaution(stock, points)
    path = findings.tables["path"]
    limits = findings.tables["limits"]
    blocks = (Block("SSB and Fbar from year to year.", precautionary_diagram(path, limits)),)
    errors = options.require_advice().tables["steps"]["se"]
    values = [
        f"{label(name)} {rounded(value, errors[name])}"
        for name, value in points[["blim", "bpa", "flim", "fpa"]].dropna().items()
    ]
    introduction = f"The points are those of the answer: {listed(values)}."
    return Section("precaution", introduction, findings, blocks)
