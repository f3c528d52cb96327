"""Voilà cannot load the extension behind Panel's own comm, so there Panel must use ipywidgets."""

import os
import sys
import warnings
from importlib.util import find_spec

from panel import config


def prefer_ipywidgets() -> None:
    """Panel does the same by itself in VS Code. A user's own choice of another comm stays."""
    under_voila = "ipykernel" in sys.modules and "VOILA_KERNEL_ID" in os.environ
    if not under_voila or config.comms != "default":
        return
    if find_spec("jupyter_bokeh"):
        config.comms = "ipywidgets"  # type: ignore[misc]
    else:
        warnings.warn(
            "Under Voilà, Panel and CycleMap cannot reach Python without another package. "
            "Run: pip install jupyter_bokeh",
            stacklevel=1,
        )
