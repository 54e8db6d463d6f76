"""The constants and the rule that ICES's advice takes by convention.

The settings import this module at the start of every command, so it imports numpy only where it is used.
"""

import math
from typing import Any

from fishref.errors import InputError, argument, require_correlation, require_size

# The advice error that ICES assumes for a stock with no estimate of its own: the SD of each year's new error
# in ln F, and its autocorrelation.
F_CV = 0.212
F_PHI = 0.423
ONE_IN_TWENTY = 1.645  # the normal quantile that is passed one time in twenty
USUAL_CURVES = ("beverton-holt", "ricker", "segmented")
PROPORTIONAL = "proportional"  # recruits in proportion to SSB: no density dependence, and no limit to yield


def advice_rule(fmsy: Any, ssb: Any, btrigger: float) -> Any:
    """Return the Fbar of ICES's advice rule, Fmsy x min(1, SSB / MSY Btrigger). Arrays broadcast."""
    import numpy as np

    return fmsy * np.minimum(ssb / btrigger, 1)


def require_advice_error(f_cv: float, f_phi: float) -> None:
    """Check the advice error: `f_cv` is the SD of each year's new error in ln F, `f_phi` its autocorrelation.

    In the long run, ln F then has an SD of f_cv / sqrt(1 - f_phi^2).
    """
    require_correlation("f_phi", f_phi)
    require_size("f_cv", f_cv)
    if f_cv > 2 * math.sqrt(1 - f_phi**2):
        raise InputError(
            argument("f_cv"),
            f" {f_cv} and ",
            argument("f_phi"),
            f" {f_phi} give ln F an SD over 2; ",
            argument("f_cv"),
            " is not a percentage",
        )
