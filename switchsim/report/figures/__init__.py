"""Figures. They are drawn to bytes, and never through a backend."""

import os
import sys

try:
    import matplotlib
except ValueError:  # MPLBACKEND names a backend that is not installed here, as it does in a shell opened from Jupyter
    for name in [name for name in sys.modules if name.startswith("matplotlib.")]:
        del sys.modules[name]
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib  # noqa: F401
    finally:
        os.environ["MPLBACKEND"] = backend
