// SVG paths in pixels, for the cycle on the map and in its picture.

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** @type {(a: Vector, b: Vector, t: number) => Vector} */
export const mix = (a, b, t) => [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t];
/** @param {Vector} point */
export const coordinates = (point) => point.map((value) => value.toFixed(1)).join(" ");
/** @param {Vector[]} points */
export const openPath = (points) => `M${points.map(coordinates).join("L")}`;

/** @param {Vector[]} points */
export const closedPath = (points) => `${openPath(points)}Z`;

/**
 * Arrowheads: on each long edge of a polygon of few vertices, else evenly along the outline.
 * @type {(points: Vector[], offCentre: boolean, scale?: number) => string}
 */
export function arrows(points, offCentre, scale = 1) {
  const edges = points.map((from, i) => {
    const to = points[(i + 1) % points.length];
    return { from, to, length: distance(from, to) / scale };
  });
  const total = edges.reduce((sum, edge) => sum + edge.length, 0);
  let spots = edges
    .filter(({ length }) => length > (offCentre ? 64 : 30))
    .map((edge) => ({ ...edge, t: offCentre ? 0.74 : 0.5 }));
  if (edges.length > 12 || spots.length < 2) {
    const count = Math.min(total > 140 ? 4 : 1, Math.floor(total / 30));
    spots = Array.from({ length: count }, (_, i) => {
      let left = ((i + 0.3) / count) * total;
      let k = 0;
      for (; left >= edges[k].length; k++) left -= edges[k].length;
      return { ...edges[k], t: left / edges[k].length };
    });
  }
  return spots
    .map(({ from, to, length, t }) => {
      const [[x, y], dx, dy] = [mix(from, to, t), (to[0] - from[0]) / length, (to[1] - from[1]) / length];
      /** @type {(ahead: number, aside: number) => Vector} */
      const corner = (ahead, aside) => [x + ahead * dx - aside * dy, y + ahead * dy + aside * dx];
      return closedPath([corner(9, 0), corner(-7, 7), corner(-3.5, 0), corner(-7, -7)]);
    })
    .join("");
}
