// One CycleMap (app/notebook/cycle_map.py). early/loader.js gives each its own copy of the modules.

import { followSession } from "./session.js";
import { followTheme } from "./theme.js";
import { $, around, root, setRoot, wait } from "../base/dom.js";
import { closeStore } from "../base/store.js";
import { removePlot } from "../charts/bokeh.js";
import { mountCycle } from "../map/cycle.js";
import { mountMap } from "../map/map.js";
import { mountMapHover } from "../map/map_hover.js";
import { mountNavigation } from "../map/navigation.js";
import { mountBackdrop } from "../measured/backdrop.js";

const LOOK_MS = 100;

/** @param {{ view: PanelView }} context */
export async function render(context) {
  const view = emptyViewLike(context.view);
  const { model_proxy: model, container: el } = view;
  // Panel may render a view again without having removed it.
  view.stopMap?.();
  const removal = new AbortController();
  const started = start(model, el, removal.signal);
  view.stopMap = () => {
    removal.abort();
    return started.then((stop) => stop());
  };
  model.on("remove", view.stopMap);
  if (el.isConnected) await started;
  if (view !== context.view) view.after_rendered();
}

/**
 * If a page shows one output twice, as JupyterLab's "Create New View" does, Panel names the first
 * view both times.
 * @param {PanelView} named
 */
function emptyViewLike(named) {
  const views = [named, ...window.Bokeh.index.all_views()];
  return views.find((view) => view.model.id === named.model.id && view.container?.childElementCount === 0) ?? named;
}

/** @type {(model: PanelModel, el: HTMLElement, removed: AbortSignal) => Promise<() => void>} */
async function start(model, el, removed) {
  // Our own markup, which holds no text of the user's.
  el.innerHTML = JSON.parse(model.esm_constants.markup);
  // A notebook may draw an output before it puts it into the page, and Bokeh would refuse that.
  while (!el.isConnected && !removed.aborted) await wait(LOOK_MS);
  if (removed.aborted) return () => {};
  setRoot(el);
  setRoot($(".islandpump"));
  root().addEventListener("pointerover", explain);
  mountCycle();
  mountNavigation({ wheelScrolls: true });
  mountMapHover();
  mountBackdrop();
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
