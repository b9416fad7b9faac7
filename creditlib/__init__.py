"""The library of *Credit Scoring*, a textbook that runs.

Use it as ``import creditlib as cl``. The public names are those in ``__all__`` here, in
``cl.plots`` and in ``cl.datasets``. The modules behind them are there to be read, not imported.
Each loads on first use, from where ``__init__.pyi`` says.
"""

import lazy_loader as _lazy_loader

from . import _old_pickles
from ._version import __version__ as __version__

_old_pickles.register()
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
