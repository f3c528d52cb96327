// The Formula tab. MathJax comes from the server's own copy, and only once a formula is to be shown.

import { $, html, textIn } from "../base/dom.js";
import { on, store, update } from "../base/store.js";
import { isSite, parcel } from "../server/parcels.js";

/** @type {Promise<MathJax> | null} */
let mathJax = null;
let shown = "";

/** @returns {Promise<MathJax>} */
async function loadMathJax() {
  if (isSite()) document.head.append(html("script", {}, new TextDecoder().decode(await parcel("mathjax"))));
  else {
    const script = document.head.appendChild(html("script", { src: $("#page").dataset.mathjax }));
    await new Promise((onload, onerror) => Object.assign(script, { onload, onerror }));
  }
  return window.Bokeh.require("models/text/mathjax/index");
}

/** After a failure, the next call tries again. */
export function typesetter() {
  mathJax ??= loadMathJax();
  mathJax.catch(() => (mathJax = null));
  return mathJax;
}

export function mountFormula() {
  on("tab", async () => {
    const formulas = store.tab?.formulas;
    if (!formulas || shown === JSON.stringify(formulas)) return;
    const loaded = await typesetter().catch(() => null);
    if (!loaded) return update({ message: "The formulas could not be loaded. Open the tab again." });
    shown = JSON.stringify(formulas);
    const parts = formulas.flatMap(({ text, tex, spoken }) => {
      const picture = loaded.tex2svg(tex, { display: true }).querySelectorAll("svg")[0];
      return [textIn("p", text), html("div", { class: "equation", role: "img", "aria-label": spoken }, picture)];
    });
    $("#formulas").replaceChildren(...parts);
  });
}
