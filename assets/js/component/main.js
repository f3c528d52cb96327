// One CycleMap (app/notebook/cycle_map.py). early/loader.js gives each its own copy of the modules.

import { followSession } from "./session.js";
import { followTheme } from "./theme.js";
import { $, around, root, setRoot } from "../base/dom.js";
import { closeStore } from "../base/store.js";
import { removePlot } from "../charts/bokeh.js";
import { mountCycle } from "../map/cycle.js";
import { mountMap } from "../map/map.js";
import { mountMapHover } from "../map/map_hover.js";
import { mountNavigation } from "../map/navigation.js";

/** @param {{ model: PanelModel, el: HTMLElement, view: PanelView }} context */
export async function render({ model, el, view }) {
  // Panel may render a view again without having removed it.
  view.stopMap?.();
  const started = start(model, el);
  view.stopMap = () => started.then((stop) => stop());
  model.on("remove", view.stopMap);
  await started;
}

/** @type {(model: PanelModel, el: HTMLElement) => Promise<() => void>} */
async function start(model, el) {
  // Our own markup, which holds no text of the user's.
  el.innerHTML = JSON.parse(model.esm_constants.markup);
  setRoot(el);
  setRoot($(".islandpump"));
  root().addEventListener("pointerover", explain);
  mountCycle();
  mountNavigation({ wheelScrolls: true });
  mountMapHover();
  const stopTheme = followTheme();
  const plotView = await mountMap();
  const stopSession = followSession(model);
  return () => {
    stopSession();
    stopTheme();
    closeStore();
    removePlot(plotView);
  };
}

/**
 * The browser's own tooltips, which no surrounding layout can clip.
 * @param {Event} event
 */
function explain(event) {
  const anchor = around(event, "[data-tip]");
  anchor?.setAttribute("title", anchor.dataset.tip);
}
