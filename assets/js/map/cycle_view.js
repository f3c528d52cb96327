// Draws the cycle, its arrows and its handles as SVG above the plot, so a drag repaints no map.

import { $, svg } from "../base/dom.js";
import { arrows, closedPath, coordinates, distance, mix, openPath } from "../geometry/paths.js";
import { toPixels } from "../geometry/pixels.js";
import { lineOf, outline, placer } from "../geometry/sketch.js";
import { currentSketch, isNew, on, onMap, steps, store } from "../base/store.js";

/** @type {Record<string, string>} */
const MARKS = {
  corner: "M-4.5-4.5h9v9h-9z",
  knob: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
  vertex: "M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
  end: "M-6.5 0 0-6.5 6.5 0 0 6.5z",
  midpoint: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0M-3 0h6M0-3v6",
};
/** @type {Record<string, string>} */
const KEYS = {
  corner: "Arrow keys change the cycle’s width and height.",
  end: "Arrow keys move this end of the line, which changes the amplitudes.",
  knob: "Arrow keys turn the cycle.",
  vertex: "Arrow keys move this vertex. Enter adds one after it, and Delete removes it.",
};
// In pixels. Handles keep this far from the centre, so that a tiny cycle can still be grabbed.
const LEAST_REACH = 26;
const KNOB_STALK = 28;

/** @param {SVGElement} group */
const handlesIn = (group) => [...group.querySelectorAll("g")];

export function mountCycleView() {
  const paths = Object.fromEntries(
    ["frame", "halo", "outline", "arrows", "centre", "body"].map((name) => [name, svg("path", { class: name })]),
  );
  const groups = Object.fromEntries(["midpoint", "vertex", "end", "corner", "knob"].map((kind) => [kind, svg("g")]));
  paths.body.dataset.handle = "body";
  $("#surface").append(...Object.values(paths), ...Object.values(groups));
  // A hall's lines are thicker, and the arrows and handles grow with them.
  let scale = 1;
  on("frame mode", () => (scale = Number(getComputedStyle($("#surface")).getPropertyValue("--line")) || 1));
  onMap("page draft view frame mode selected drawing", () => {
    if (!store.frame) return;
    // Most sliders leave the cycle alone, and a repaint would delay their map.
    const { view, frame, selected, drawing, page } = store;
    const inputs = [currentSketch(), steps(), view, frame, selected, drawing, page.moveOnly, scale];
    if (isNew("cycle", inputs)) draw(paths, groups, scale);
  });
}

/** @type {(paths: Record<string, SVGElement>, groups: Record<string, SVGElement>, scale: number) => void} */
function draw(paths, groups, scale) {
  const sketch = currentSketch();
  const points = outline(sketch, steps()).map(toPixels);
  const editable = sketch.shape === "polygon" && !store.page.moveOnly;
  /** @type {(u: number, v: number) => Vector} */
  const place = (u, v) => toPixels(placer(sketch, steps())([u, v]));
  const centre = place(0, 0);
  const reach = [place(1, 0), place(0, 1)].map((end) => Math.max(distance(end, centre), 1e-9));
  const [right, top] = reach.map((length) => Math.max(length + (editable ? 20 * scale : 0), LEAST_REACH) / length);
  const corners = [place(-right, -top), place(right, -top), place(right, top), place(-right, top)];
  const stalk = [place(0, top), place(0, top + (KNOB_STALK * scale) / reach[1])];
  const circle = !sketch.points.length && Math.abs(sketch.half[0] / sketch.half[1] - 1) < 1e-9;
  const [line, shapeable] = [lineOf(sketch), !store.drawing && !store.page.moveOnly];
  const framed = shapeable && !line;
  const path = closedPath(points);

  $("#surface").classList.toggle("drawing", store.drawing);
  for (const name of ["halo", "outline"]) paths[name].setAttribute("d", path);
  paths.body.setAttribute("d", `${path}M${coordinates(centre)}m-4 0h8`);
  paths.centre.setAttribute("d", shapeable ? `M${coordinates(centre)}m-4 0h8m-4-4v8` : "");
  paths.frame.setAttribute("d", framed ? closedPath(corners) + (circle ? "" : openPath(stalk)) : "");
  paths.arrows.setAttribute("d", line ? "" : arrows(points, sketch.shape === "polygon", scale));

  const vertices = editable && framed ? points : [];
  const midpoints = vertices.map((point, i) => {
    const next = points[(i + 1) % points.length];
    return distance(point, next) > 36 * scale && points.length < store.page.maxHandles ? mix(point, next, 0.5) : null;
  });
  handles(groups.corner, "corner", framed ? corners : []);
  handles(groups.knob, "knob", framed && !circle ? [stalk[1]] : []);
  handles(groups.end, "end", line && shapeable ? ends(sketch, line) : []);
  handles(groups.midpoint, "midpoint", midpoints);
  handles(groups.vertex, "vertex", vertices);
  handlesIn(groups.corner).forEach((handle, i) => {
    handle.style.cursor = (corners[i][0] - centre[0]) * (corners[i][1] - centre[1]) > 0 ? "nwse-resize" : "nesw-resize";
  });
  handlesIn(groups.vertex).forEach((handle, i) => handle.classList.toggle("selected", i === store.selected));
  $("#delete-vertex").hidden = !(vertices.length > 3 && store.selected !== null && vertices[store.selected]);
}

/** @type {(sketch: Sketch, line: Vector) => Vector[]} */
function ends({ center }, line) {
  const [middle, end] = [center, center.map((value, k) => value + line[k] * steps()[k])].map(toPixels);
  const share = Math.max(1, LEAST_REACH / distance(middle, end));
  return [mix(middle, end, share), mix(middle, end, -share)];
}

/** @type {(kind: string, index: number) => SVGElement} */
function newHandle(kind, index) {
  // All corners do the same, so Tab stops only at the upper right one. So it is with a line's ends.
  const [corner, end] = [index === 2 ? "Corner" : "", index === 0 ? "End" : ""];
  const name = { vertex: `Vertex ${index + 1}`, knob: "Knob", corner, end }[kind];
  const help = { "aria-description": KEYS[kind], "data-focus-tip": KEYS[kind] };
  const focusable = name ? { tabindex: 0, role: "button", "aria-label": name, ...help } : {};
  const marks = [svg("circle", { class: "reach", r: 12 }), svg("path", { class: "mark", d: MARKS[kind] })];
  return svg("g", { class: `handle ${kind}`, "data-handle": kind, "data-index": index, ...focusable }, ...marks);
}

/**
 * Elements are reused, so that keyboard focus stays on its handle.
 * @type {(group: SVGElement, kind: string, points: (Vector | null)[]) => void}
 */
function handles(group, kind, points) {
  const existing = handlesIn(group);
  for (const spare of existing.slice(points.length)) spare.remove();
  points.forEach((point, index) => {
    const handle = existing[index] ?? group.appendChild(newHandle(kind, index));
    handle.style.display = point ? "" : "none";
    if (point) handle.setAttribute("transform", `translate(${coordinates(point)})`);
  });
}
