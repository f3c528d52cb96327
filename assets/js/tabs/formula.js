// Typesets TeX. MathJax comes from the server's own copy, and only once a formula is to be shown.

import { $, html } from "../base/dom.js";
import { isSite, parcel } from "../server/parcels.js";

/** @type {Promise<MathJax> | null} */
let mathJax = null;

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
