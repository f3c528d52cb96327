// What the visitor says about the map: what it shows, and the bias or the drive behind a current.

import { $, $$ } from "../base/dom.js";
import { on, store } from "../base/store.js";
import { send } from "../server/channel.js";

/** The marks of the last fit, if it had any. @type {Vector[] | undefined} */
let marks;

/** @param {Partial<Requests["fit-map"]>} options */
export function fit(options) {
  marks = options.near;
  return send({ action: "fit-map", refine: false, ...options });
}

export function mountSetup() {
  $("#fit-setup").addEventListener("submit", (event) => {
    event.preventDefault();
    // Who is asked for a bias or a drive after pointing need not point again.
    fit({ near: store.fit.needs ? marks : undefined });
  });
  $("#refine").addEventListener("click", () => fit({ refine: true }));
  $("#fit-view").addEventListener("click", () => fit({ region: store.view }));
  on("options", () => {
    for (const row of $$("#fit-setup [data-kind]")) row.hidden = row.dataset.kind !== store.options["measured.kind"];
  });
  on("fit", () => {
    if (["bias", "drive"].includes(store.fit.needs ?? "")) $("#fit-more").setAttribute("open", "");
    if (store.fit.step === "Reading") marks = undefined;
  });
}
