// The Formula tab. MathJax comes from the server's own copy, and only once the tab is opened.

import { $, html, setText } from "../base/dom.js";
import { on, store, update } from "../base/store.js";

/** @type {Promise<MathJax> | null} */
let mathJax = null;
let shown = "";

/** @returns {Promise<MathJax>} */
function loadMathJax() {
  return new Promise((resolve, reject) => {
    const script = document.head.appendChild(
      html("script", { src: `static/js/bokeh-mathjax.min.js?v=${$("#page").dataset.bokeh}` }),
    );
    script.addEventListener("load", () => resolve(window.Bokeh.require("models/text/mathjax/index")));
    script.addEventListener("error", reject);
  });
}

export function mountFormula() {
  on("tab", async () => {
    const formulas = store.tab?.formulas;
    if (!formulas || shown === JSON.stringify(formulas)) return;
    mathJax ??= loadMathJax();
    const typesetter = await mathJax.catch(() => (mathJax = null));
    if (!typesetter) return update({ message: "The formulas could not be loaded. Open the tab again." });
    shown = JSON.stringify(formulas);
    $("#formulas").replaceChildren(
      ...formulas.flatMap(({ text, tex, spoken }) => {
        const sentence = html("p");
        const picture = typesetter.tex2svg(tex, { display: true }).querySelectorAll("svg")[0];
        setText(sentence, text);
        return [sentence, html("div", { class: "equation", role: "img", "aria-label": spoken }, picture)];
      }),
    );
  });
}
