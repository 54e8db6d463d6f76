"""The report's section on the precautionary diagram."""

from fishref.analyses.points import point_series, reported_points
from fishref.analyses.precaution.figures import precautionary_diagram
from fishref.analyses.precaution.tables import analyse_precaution
from fishref.analyses.sections import Block, Options, Section
from fishref.output.labels import with_unit
from fishref.stock import Stock


def section(stock: Stock, options: Options) -> Section:
    """Show the stock's path among its limit and precautionary points."""
    points = point_series(reported_points(stock, options))
    findings = analyse_precaution(stock, points)
    path = findings.tables["path"]
    limits = findings.tables["limits"]
    blocks = (
        Block("SSB and Fbar from year to year.", precautionary_diagram(path, limits)),
        Block("The points drawn.", limits.drop(columns="basis").rename(columns=with_unit)),
    )
    introduction = "The points are those of ICES's procedure, and are not agreed values."
    return Section("precaution", introduction, findings, blocks)
