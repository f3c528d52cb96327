// Typesets the formulas of the teacher's guide, which is a page of its own and loads no modules.
// A formula that cannot be typeset stays as its TeX, from which the teacher can mend it.

for (const place of document.querySelectorAll(".formula")) {
  const tex = place.textContent ?? "";
  const mathJax = window.Bokeh.require("models/text/mathjax/index");
  const [picture] = mathJax.tex2svg(tex, { display: place.classList.contains("display") }).querySelectorAll("svg");
  if (picture.querySelector('[data-mml-node="merror"], [fill="red"], a')) continue;
  place.setAttribute("role", "img");
  place.setAttribute("aria-label", tex);
  place.replaceChildren(picture);
}
