// Under a driven cycle: the path that the device sees, and where along it the errors arise.

import { $, svg } from "../base/dom.js";
import { onMap, store } from "../base/store.js";
import { openPath } from "../geometry/paths.js";
import { toPixels } from "../geometry/pixels.js";

// In pixels. The widest marks where most of the error arises.
const [NARROWEST, WIDEST] = [8, 24];

/** @param {Vector[]} points */
const line = (points) => openPath(points.map(toPixels));

export function mountErrorPath() {
  const group = svg("g", { id: "error-path" });
  $("#surface").prepend(group);
  onMap("page exact draft view frame", () => {
    const { page, exact, draft, frame } = store;
    const driven = frame && !draft && exact?.revision === page?.revision ? exact?.driven : undefined;
    const shapes = (driven?.stretches ?? []).map(({ part, share, points = [] }) =>
      svg("path", { class: part, "stroke-width": NARROWEST + (WIDEST - NARROWEST) * share, d: line(points) }),
    );
    if (driven?.seen) shapes.push(svg("path", { class: "seen", d: line(driven.seen) }));
    if (shapes.length || group.children.length) group.replaceChildren(...shapes);
  });
}
