// Two clicks, taps or presses of Enter on a crossing's triple points start a fit from there.
// The drag surface still pans and zooms meanwhile, since the cycle and its handles are hidden.

import { setOption } from "../tabs/options.js";
import { fit } from "./setup.js";
import { $, root, svg } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { isNew, on, store, update } from "../base/store.js";
import { distance } from "../geometry/paths.js";
import { ARROWS, pointerPixels, toPixels, toPlane } from "../geometry/pixels.js";
import { send } from "../server/channel.js";

// A pointer that strays farther than this is panning.
const TAP_PIXELS = 8;
// A second mark this close to the first is a double click.
const SAME_PIXELS = 3;
const KEYS_TIP = "Arrow keys move the cross, further with Shift. Enter marks a point, and Esc cancels.";
const CROSS = "M-14-1h10v2h-10zM4-1h10v2h-10zM-1-14h2v10h-2zM-1 4h2v10h-2z";

/** Where the keyboard points, in shares of the frame from its top left corner. */
let cross = [0.5, 0.5];
/** A press that may still turn out to be a tap. @type {{ pixel: Vector, point: Vector } | null} */
let tap = null;

const crossPixel = () => cross.map((share, k) => share * store.frame[k]);

export function startPointing() {
  cross = [0.5, 0.5];
  update({ marks: [], movingLines: false, drawing: false });
  setOption("map.layer", "measurement");
  $("#surface").focus({ preventScroll: true });
  $("#surface").scrollIntoView({ block: "nearest" });
}

export function stopPointing() {
  if (store.marks?.length === 2) send({ action: "cancel-fit" });
  else $("#point").focus({ preventScroll: true });
  update({ marks: null });
}

export function mountPointing() {
  const surface = $("#surface");
  $("#map-chrome").prepend($("#marks"));
  surface.addEventListener("pointerdown", (event) => {
    const pixel = pointerPixels(event);
    // A second finger makes it a pinch.
    tap = store.marks && event.isPrimary && event.button === 0 ? { pixel, point: toPlane(pixel) } : null;
  });
  surface.addEventListener("pointermove", (event) => {
    if (tap && distance(tap.pixel, pointerPixels(event)) > TAP_PIXELS) tap = null;
  });
  surface.addEventListener("pointerup", () => {
    if (tap) mark(tap.point);
    tap = null;
  });
  // This comes before the surface's own listener, whose keys would edit the hidden cycle.
  $("#plot").addEventListener("keydown", onKey, { capture: true });
  root().addEventListener("keydown", ({ key }) => key === "Escape" && store.marks && stopPointing());

  on("page", () => {
    const { measured, tab, startLink } = store.page;
    const isOver = isNew("start of the marks", startLink) || !measured?.outcome || tab !== "measured";
    if (store.marks && isOver) update({ marks: null });
  });
  // The marks show until their fit has ended.
  on("fit", () => store.marks?.length === 2 && !store.fit.step && update({ marks: null }));
  const cycleTip = surface.dataset.focusTip;
  on("marks", () => (surface.dataset.focusTip = store.marks ? KEYS_TIP : cycleTip));
  on("marks view frame", draw);
}

/** @param {Vector} point */
async function mark(point) {
  if (!store.marks || store.marks.length === 2) return;
  if (store.marks.some((first) => distance(toPixels(first), toPixels(point)) < SAME_PIXELS)) return;
  const marks = [...store.marks, point];
  update({ marks });
  if (marks.length === 2 && (await fit({ near: marks })).error) update({ marks: null });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { key, shiftKey, target } = event;
  const cycleHidden = store.marks || store.movingLines || store.page.standIn;
  if (!cycleHidden || target !== $("#surface") || event.ctrlKey || event.metaKey) return;
  // W, A, S and D pan as always.
  if (/^([wasd]|Tab|Escape)$/i.test(key)) return;
  event.stopPropagation();
  if (["+", "=", "-", "_"].includes(key)) $("+=".includes(key) ? "#zoom-in" : "#zoom-out").click();
  else if (store.marks && key in ARROWS) {
    const [right, up] = ARROWS[key].map((sign) => sign / (shiftKey ? 20 : 100));
    cross = [clamp(cross[0] + right, 0, 1), clamp(cross[1] - up, 0, 1)];
  } else if (store.marks && (key === "Enter" || key === " ")) mark(toPlane(crossPixel()));
  else return;
  event.preventDefault();
  $("#surface").classList.remove("by-pointer");
  draw();
}

function draw() {
  $("#map").classList.toggle("pointing", Boolean(store.marks));
  if (!store.marks) return;
  const dots = store.marks.map((point) => svg("circle", { r: 5, transform: `translate(${toPixels(point)})` }));
  $("#marks").replaceChildren(...dots, svg("path", { d: CROSS, transform: `translate(${crossPixel()})` }));
}
