"""Radio sharing and compatibility studies. The names in __init__.pyi are the whole public API.

Each loads on first use, so that `guardband --help` does not wait for NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = "0.1.0"
