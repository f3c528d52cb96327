"""The notebook's running cell."""

import sys
from collections.abc import Callable
from typing import Any


def before_this_cell_runs_again(action: Callable[[], None]) -> None:
    """At that moment JupyterLab drops the cell's output, and does not tell Panel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    cell = getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")
    if not (shell and cell):
        return

    def check(info: Any) -> None:
        if info.cell_id == cell:
            shell.events.unregister("pre_run_cell", check)
            action()

    shell.events.register("pre_run_cell", check)
