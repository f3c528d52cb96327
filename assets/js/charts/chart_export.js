// Saves a chart as a picture for a slide: 16:10, on white, whatever the screen and the theme.

import { ChartDrawing, svgText, swatch, typeset } from "./chart.js";
import { html, svg } from "../base/dom.js";

const WIDTH = 640;
const HEIGHT = 400;
const MARGIN = { top: 36, side: 12, bottom: 6 };
// The type of the lines that state the parameters, and their distance.
const [SMALL, LINE] = [9, 12];
const PNG_SCALE = 3;
const INK = { text: "#1b2430", muted: "#3f4957", rule: "#d5dbe4" };

/** By the file's ending. */
export const PICTURES = { svg: chartSvg, png: chartPng };

const nextFrame = () => new Promise(requestAnimationFrame);

/** @type {(chart: ChartData, skeletons: BokehItem[], parameters?: string[]) => Promise<Blob>} */
async function chartSvg(chart, skeletons, parameters = []) {
  const height = chart.plots.length > 3 ? 480 : HEIGHT;
  const { side } = MARGIN;
  const size = `width: ${WIDTH - 2 * side}px; height: ${height - MARGIN.top - MARGIN.bottom}px`;
  const stage = html("div", {
    "aria-hidden": true,
    style: `position: fixed; left: 0; top: 0; z-index: -1; opacity: 0; display: grid; font-family: Helvetica, Arial, sans-serif; ${size}`,
  });
  document.body.append(stage);
  const drawing = await ChartDrawing.embed(stage, skeletons);
  try {
    drawing.colour(INK);
    drawing.fill(chart);
    // A map takes a few more layouts to find its size.
    for (let i = 0; i < 3 || (drawing.map?.fit() === false && i < 30); i++) {
      await Promise.all([nextFrame(), ...drawing.parts.map(({ view }) => view.ready)]);
    }
    /** @type {(text: string, x: number, y: number, points: number, style?: Attributes) => SVGElement} */
    const label = (text, x, y, points, style = {}) =>
      svg("text", { x, y, "font-size": points, fill: INK.text, ...style }, ...svgText(text, points));
    // The parameters stand below the chart, and the whole is shrunk to keep the picture's size.
    const whole = height + LINE * parameters.length;
    const spare = (WIDTH * (whole / height - 1)) / 2;
    const box = { x: -spare, y: 0, width: WIDTH + 2 * spare, height: whole };
    const small = { "text-anchor": "middle", fill: INK.muted };
    const picture = svg(
      "svg",
      { width: WIDTH, height, viewBox: Object.values(box).join(" "), "font-family": "Helvetica, Arial, sans-serif" },
      svg("desc", {}, `${chart.caption} Made with islandpump, after arXiv:0903.2709.`),
      svg("rect", { ...box, fill: "#fff" }),
      ...parameters.map((line, i) => label(line, WIDTH / 2, height + LINE * (i + 0.5), SMALL, small)),
      label(chart.title, WIDTH / 2, 24, 16, { "text-anchor": "middle", "font-weight": "bold" }),
    );
    /** @type {(element: Element, dy: number, ...children: Node[]) => void} */
    const place = (element, dy, ...children) => {
      const { left, top } = element.getBoundingClientRect();
      picture.append(svg("g", { transform: `translate(${left + side} ${top + MARGIN.top + dy})` }, ...children));
    };
    for (const { view, legend, entries } of drawing.parts) {
      const markup = view.export("svg", false).ctx.get_serialized_svg(true);
      const plot = new DOMParser().parseFromString(markup, "image/svg+xml");
      typeset(plot);
      place(view.el, 0, plot.documentElement);
      const points = parseFloat(legend.style.fontSize);
      entries.forEach(({ label: text, glyph }, i) => {
        const marks = glyph
          ? [swatch(glyph), label(text, 21, 9, points)]
          : [label(text, 0, 9, points, { "font-weight": "bold" })];
        place(legend.children[i], 3, ...marks);
      });
    }
    if (drawing.map) {
      const marks = /** @type {SVGElement} */ (drawing.map.marks.cloneNode(true));
      marks.removeAttribute("style");
      place(drawing.map.marks, 0, marks);
    }
    return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
  } finally {
    drawing.remove();
    stage.remove();
  }
}

/** @type {(chart: ChartData, skeletons: BokehItem[], parameters?: string[]) => Promise<Blob>} */
async function chartPng(chart, skeletons, parameters) {
  const image = new Image();
  image.src = URL.createObjectURL(await chartSvg(chart, skeletons, parameters));
  await image.decode();
  const canvas = html("canvas", { width: image.width * PNG_SCALE, height: image.height * PNG_SCALE });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("No picture.")))),
  );
}
