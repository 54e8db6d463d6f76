"""Stock-recruitment curves, one in each file. A new file in this folder joins CURVES by itself."""

from importlib import import_module
from pkgutil import iter_modules

from fishref.methods.conventions import USUAL_CURVES
from fishref.methods.recruitment.curves.base import Curve

# Importing a module defines its subclass of Curve, which is how CURVES finds it.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

CURVES: dict[str, type[Curve]] = {curve_class.name: curve_class for curve_class in Curve.__subclasses__()}

# The curves that a report and the book compare.
STANDARD_CURVES = (*USUAL_CURVES, "generalised-beverton-holt")
