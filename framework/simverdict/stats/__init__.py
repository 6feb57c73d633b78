"""Estimators and selection rules on plain arrays, for the output of any simulator."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
