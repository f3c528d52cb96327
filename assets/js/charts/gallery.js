// The page that `islandpump figures` writes.

import { ChartDrawing } from "./chart.js";
import { html, textIn } from "../base/dom.js";

/** @param {{ chart: ChartData, skeletons: BokehItem[] }[]} charts */
export async function showCharts(charts) {
  for (const { chart, skeletons } of charts) {
    const plots = html("div", { class: "plots" });
    const caption = textIn("figcaption", chart.caption);
    document.body.append(html("figure", {}, html("h2", {}, chart.title), plots, caption));
    const drawing = await ChartDrawing.embed(plots, skeletons);
    drawing.colour({ text: "#1b2430", muted: "#566273", rule: "#d5dbe4" });
    drawing.fill(chart);
  }
}
