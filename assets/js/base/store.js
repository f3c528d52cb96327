// The browser's state. Views read it and listen to it; they never talk to each other.

const listeners = new Map();

export const store = {
  page: null, // the server's description of the scenario (app/session.py)
  exact: null, // the server's latest charge
  draft: null, // the cycle as it is being dragged, until the server has it
  view: null, // [[x low, x high], [y low, y high]]
  table: null, // the map, as a FluxTable
  surroundings: null,
  drawing: false, // whether the next drag draws a freehand loop
  selected: null, // the index of a polygon's chosen vertex
  theme: document.documentElement.dataset.theme,
  frame: null, // the plot frame's width and height in pixels
  message: "",
  late: null, // set while an answer is overdue (channel.js)
  lost: false, // set once the connection is gone, until the reload
  tab: null, // the open tab's content (app/feeds/tab.py)
  skeletons: null, // its empty plots, which come only when they change
  drawn: null, // the content that the plots hold now
  motion: null, // the frames of one cycle
  phase: null, // the animation's fraction of the period; null before it first runs
  cutAngle: null,
  progress: null, // { share } of a running sweep; the share is null while it waits its turn
  optimiser: {}, // app/feeds/optimiser.py
};

export const currentSketch = () => store.draft ?? store.page.sketch;
export const steps = () => store.page.axes.map((axis) => axis.step);
export const areaScale = () => store.page.axes[0].scale * store.page.axes[1].scale;

/** Call `listener` after any of the named fields is set. */
export function on(names, listener) {
  for (const name of names.split(" ")) {
    listeners.set(name, [...(listeners.get(name) ?? []), listener]);
  }
}

export function update(changes) {
  Object.assign(store, changes);
  for (const listener of new Set(Object.keys(changes).flatMap((name) => listeners.get(name) ?? []))) {
    listener();
  }
}
