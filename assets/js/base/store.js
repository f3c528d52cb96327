// The browser's state (types/store.d.ts). Views read it and listen to it; they never talk to each other.

/** @type {Map<string, (() => void)[]>} */
const listeners = new Map();

/** @type {Omit<Store, keyof Loaded>} */
const opening = {
  exact: null,
  draft: null,
  pulses: null,
  table: null,
  surroundings: null,
  drawing: false,
  selected: null,
  theme: document.documentElement.dataset.theme === "dark" ? "dark" : "light",
  mode: "",
  message: "",
  late: null,
  transfer: null,
  starting: null,
  lost: false,
  tab: null,
  skeletons: [],
  drawn: null,
  picture: null,
  playing: false,
  phase: null,
  options: {},
  progress: null,
  optimiser: {},
  work: null,
  fit: {},
  tableFit: {},
  packedBackdrop: null,
  backdrop: null,
  kept: null,
  movingLines: false,
  marks: null,
};

export const store = /** @type {Store} */ ({ ...opening });

export const currentSketch = () => store.draft ?? store.page.sketch;
/** The lesson that sets what is shown. The other screens show all that they have, also during a lesson. */
export const shownLesson = () => (store.page?.screen === "learn" ? store.page.lesson : null);

/** @param {string} part */
export const lessonHides = (part) => Boolean(shownLesson()?.hidden.includes(part));

export const steps = () => store.page.axes.map((axis) => axis.step);
export const areaScale = () => store.page.axes[0].scale * store.page.axes[1].scale;

/**
 * Call `listener` after any of the named fields is set.
 * @type {(names: string, listener: () => void) => void}
 */
export function on(names, listener) {
  for (const name of names.split(" ")) {
    listeners.set(name, [...(listeners.get(name) ?? []), listener]);
  }
}

/**
 * Like `on`, but only while there is a map: not before the first page, nor with pulses.
 * @type {typeof on}
 */
export const onMap = (names, listener) => on(names, () => store.page?.sketch && listener());

/** @param {Partial<Store>} changes */
export function update(changes) {
  Object.assign(store, changes);
  for (const listener of new Set(Object.keys(changes).flatMap((name) => listeners.get(name) ?? []))) {
    listener();
  }
}

/** @type {Map<string, string>} */
const lastInputs = new Map();

/**
 * Whether `inputs` differ from those of the last call with this name. Most answers of the session
 * leave most of the page as it is, so a view asks this before it draws again.
 * @type {(name: string, ...inputs: unknown[]) => boolean}
 */
export function isNew(name, ...inputs) {
  const [last, now] = [lastInputs.get(name), JSON.stringify(inputs)];
  lastInputs.set(name, now);
  return now !== last;
}

/** A browser never unloads a module, so a CycleMap that goes must let go of its tables itself. */
export function closeStore() {
  listeners.clear();
  Object.assign(store, opening, { lost: true });
}
