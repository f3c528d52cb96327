// Saves the map with the layer that it shows: its numbers, or a picture of it.

import { $, around, icon } from "../base/dom.js";
import { shared } from "../base/shared.js";
import { areaScale, currentSketch, steps, store } from "../base/store.js";
import { PICTURES } from "../charts/chart_export.js";
import { outline } from "../geometry/sketch.js";
import { saveOnClick } from "../server/saving.js";
import { send } from "../server/channel.js";
import { fetchFile } from "../server/transfer.js";
import { chargeImage, chargeLimit, palette, shownArrows } from "./map.js";

const MAP = {
  subject: () => (store.page.layer === "charge" ? "map" : `map-${store.page.layer}`),
  isCurrent() {
    const { page, table, packedBackdrop, backdrop } = store;
    // Where there is no result, the session says so. Every layer lies under the table's lines.
    if (!page.sketch) return true;
    const hasLines = !table || table.ticket === page.tickets.map;
    if (page.layer === "charge") return hasLines;
    return hasLines && (packedBackdrop?.packed ? backdrop : packedBackdrop)?.ticket === page.tickets.backdrop;
  },
};

export function mountMapExport() {
  const menu = $("#map-save");
  $("#map-box").append(menu);
  $("#map-save summary").append(icon("save"));
  addEventListener("pointerdown", (event) => around(event, "#map-save") || menu.removeAttribute("open"));
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.removeAttribute("open");
    $("#map-save summary").focus();
  });
  for (const [button, kind] of Object.entries({
    "#export-map-npz": "npz",
    "#export-map-csv": "csv",
    "#map-csv": "csv",
  })) {
    saveOnClick($(button), MAP, kind, (name) => fetchFile({ action: "export", kind: `map-${kind}` }, name));
  }
  for (const [kind, draw] of Object.entries(PICTURES)) {
    saveOnClick($(`#map-${kind}`), MAP, kind, async () => {
      const [chart, { skeletons, parameters }] = [mapChart(), await send({ action: "map-picture" })];
      return chart && skeletons ? draw(chart, skeletons, parameters) : null;
    });
  }
}

/**
 * What the map shows, in the form of a tab's chart.
 * @returns {ChartData | null}
 */
function mapChart() {
  const { page, table, backdrop, view } = store;
  const image = backdrop ? backdrop.image : chargeImage();
  if (!image) return null;
  const arrows = shownArrows();
  const limit = chargeLimit() / areaScale();
  const [low, high] = backdrop?.limits ?? [-limit, limit];
  /** @type {(point: Vector) => Vector} */
  const inLabelUnits = (point) => point.map((value, k) => value * page.axes[k].scale);
  /** @type {(points: Vector[]) => PlotData["series"][0]} */
  const series = (points) => {
    const scaled = points.map(inLabelUnits);
    return { label: "", x: scaled.map(([x]) => x), y: scaled.map(([, y]) => y) };
  };
  const strokes = (/** @type {Vector[][]} */ paths) => series(paths.flatMap((path) => [...path, [NaN, NaN]]));
  /** @type {(box: Box) => Box} */
  const boxOf = (box) => box.map((ends, k) => ends.map((end) => end * page.axes[k].scale));
  // A stand-in circuit's lines and cycle mean nothing outside the page.
  const { lines, labels } = (!page.standIn && table?.diagram) || { lines: [], labels: [] };
  const loop = page.standIn ? [] : outline(currentSketch(), steps());
  const [xLimits, yLimits] = boxOf(view);
  const plot = {
    yLabel: page.axes[1].label,
    yLimits,
    log: false,
    series: [strokes(lines), series([...loop, ...loop.slice(0, 1)]), strokes(arrows?.strokes ?? [])],
    image: {
      values: Array.from(image.values, (value) => low + ((value + 1) / 2) * (high - low)),
      scale: 1,
      limits: [low, high],
      label: backdrop?.title ?? `B in ${page.densityUnit}`,
      labels: labels.map(([point, text]) => /** @type {[Vector, string]} */ ([inLabelUnits(point), text])),
      loops: loop.length ? [1] : [],
      shape: image.shape,
      box: boxOf(image.box),
      palette: palette(shared()[backdrop && !backdrop.signed ? "signalColours" : "mapColours"].light),
    },
  };
  const title = arrows?.legend ?? $("#layer").selectedOptions[0].text;
  return { title, caption: "", xLabel: page.axes[0].label, xLimits, plots: [plot] };
}
