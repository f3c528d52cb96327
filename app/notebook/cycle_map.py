"""The page's map, cycle and charge as a Panel component."""

from typing import Any, ClassVar, cast

import jinja2
import panel as pn
import param
from bokeh.document import Document
from bokeh.model import Model
from panel.custom import JSComponent

from ..content.resources import asset, script_json
from ..content.scripts import script, sources_for
from ..outputs.cells import before_this_cell_runs_again
from ..outputs.offline import EmbedsResources
from ..state.pump_state import PumpState
from ..views.parts import parts
from .link import Link


def _markup() -> str:
    template = jinja2.Template(asset("component.html"))
    styles = [asset(f"css/{name}.css") for name in ("base", "map", "readout", "component")]
    return str(template.render(parts=parts(icons=""), icons=asset("icons.svg"), styles=styles))


class CycleMap(EmbedsResources, JSComponent):
    """The map of the charge per area, with the draggable cycle and its live charge.

    A drag changes `state`, and a change of `state`, from any thread, moves the cycle. Several maps
    may show the same state. Further keywords are Panel's, such as `width` or `sizing_mode`.
    Without either, the map is 440 pixels wide.

    One map can stand only once in a layout. It starts no process, and stops a computation after two
    minutes. The map of a deleted cell keeps following its state until the kernel ends.

    >>> import islandpump as ip
    >>> import panel as pn
    >>> state = ip.PumpState()
    >>> app = pn.Row(ip.CycleMap(state, width=500), pn.Param(state))  # end a cell with `app`
    >>> app[0].state is state
    True
    """

    state = param.ClassSelector(class_=PumpState, constant=True, doc="What the map shows and sets.")
    inbox = param.String(doc="Internal: it carries messages to the browser.")

    _esm = script("early/loader.js")
    _constants: ClassVar[dict[str, Any]] = {
        "modules": sources_for("component/main.js"),
        # Panel writes this unescaped into a notebook's <script>, which a closing tag would end.
        "markup": script_json(_markup()),
    }
    _rename: ClassVar[dict[str, str | None]] = {"state": None}

    def __init__(self, state: PumpState | None = None, **params: Any) -> None:
        if not isinstance(state, PumpState | None):
            raise TypeError(
                f"CycleMap takes a PumpState, not a {type(state).__name__}. "
                "For a scenario, write CycleMap(PumpState(scenario))."
            )
        params.setdefault("margin", (5, 10))
        super().__init__(state=PumpState() if state is None else state, **params)  # type: ignore[no-untyped-call]
        self._drawings: dict[str, Link] = {}

    def _get_model(
        self,
        doc: Document,
        root: Model | None = None,
        parent: Model | None = None,
        comm: Any = None,
    ) -> Model:
        model: Model = super()._get_model(doc, root, parent, comm)
        ref = (root or model).ref["id"]
        self._drawings[ref] = Link(cast(PumpState, self.state), model, doc, comm)
        # A root that Panel does not know yet is the output of the running cell.
        if comm and ref not in pn.state._views:
            before_this_cell_runs_again(lambda: self._cleanup(root or model))
        return model

    def _display_(self) -> pn.Column:
        """marimo sends an object's messages only to the last cell that shows it.

        So we give it a new object for each cell.
        """
        return pn.Column(self, sizing_mode=self.sizing_mode)

    def _cleanup(self, root: Model | None = None) -> None:
        if root and (link := self._drawings.pop(root.ref["id"], None)):
            link.close()
        super()._cleanup(root)
