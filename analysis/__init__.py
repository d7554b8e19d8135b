"""Statistical methods for multivariate extremes. They take arrays and DataFrames of any data."""

import lazy_loader

from analysis import moved as moved  # which lets the released names be imported

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
