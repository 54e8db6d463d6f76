"""Stock-recruitment curves, one a file. A new file in this folder joins CURVES by itself."""

from importlib import import_module
from pkgutil import iter_modules

from fishref.methods.recruitment.curves.base import Curve

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

CURVES: dict[str, type[Curve]] = {kind.name: kind for kind in Curve.__subclasses__()}
# The curves that a report and the book compare.
STANDARD_CURVES = ("beverton-holt", "ricker", "segmented", "generalised-beverton-holt")
