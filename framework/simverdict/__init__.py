"""From a SimPy model to a decision that you can defend."""

import lazy_loader

from simverdict.version import __version__ as __version__

# The public names are in __init__.pyi. Each loads on first use, so commands and workers start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
