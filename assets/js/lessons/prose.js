// Builds a lesson's words from the tree that app/lessons/prose.py makes.

import { html, withSubscripts } from "../base/dom.js";
import { typesetter } from "../tabs/formula.js";

/** @type {(prose: Prose) => (Node | string)[]} */
export const elementsOf = (prose) =>
  prose.flatMap((part) => {
    if (typeof part === "string") return withSubscripts(part);
    if ("tex" in part) return [formula(part.tex, part.display)];
    const { tag, href, children } = part;
    const leaves = href && !href.startsWith("#") && { target: "_blank", rel: "noopener noreferrer" };
    return [html(tag, { ...(href && { href }), ...leaves }, ...elementsOf(children))];
  });

/** @type {(tex: string, display: boolean) => HTMLElement} */
function formula(tex, display) {
  const words = tex.replace(/[\\{}_\s]+/g, " ").trim();
  const place = html("span", { class: display ? "formula display" : "formula", role: "img", "aria-label": words }, "…");
  typesetter()
    .then((mathJax) => {
      const [picture] = mathJax.tex2svg(tex, { display }).querySelectorAll("svg");
      // MathJax would print an unknown command as it stands, in red.
      if (picture.querySelector('[data-mml-node="merror"], [fill="red"], a')) throw new Error("Faulty TeX");
      place.replaceChildren(picture);
    })
    .catch(() => place.replaceChildren("(this formula cannot be shown)"));
  return place;
}
