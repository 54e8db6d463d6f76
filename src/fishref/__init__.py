"""How uncertainty reaches fisheries reference points.

The names in `__all__` are the public interface. Everything in submodules may change between releases.
"""

import lazy_loader

__version__ = "0.2.0"

# The names are listed in __init__.pyi. Each loads on first use, which keeps commands quick to start.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
