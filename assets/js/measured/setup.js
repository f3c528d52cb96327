// What the visitor says about the map: what it shows, and the bias or the drive behind a current.

import { $, $$ } from "../base/dom.js";
import { on, store } from "../base/store.js";
import { send } from "../server/channel.js";

/** The kind of map that has each setting which a fit may ask for. @type {Record<string, string>} */
const KIND_THAT_NEEDS = { bias: "direct", drive: "pumped" };

const form = () => /** @type {HTMLFormElement} */ ($$("#fit-setup")[0]);

export const typedSetup = () => Object.fromEntries(new FormData(form()));

export function clearSetup() {
  form().reset();
  showFields();
}

/** The marks of the last fit, if it had any. @type {Vector[] | undefined} */
let marks;

/** @param {Partial<Requests["fit-map"]>} options */
export function fit(options) {
  marks = options.near;
  return send({ action: "fit-map", refine: false, setup: typedSetup(), ...options });
}

export function mountSetup() {
  form().addEventListener("submit", (event) => {
    event.preventDefault();
    // Who is asked for a bias or a drive after pointing need not point again.
    fit({ near: store.fit.needs ? marks : undefined });
  });
  $("#refine").addEventListener("click", () => fit({ refine: true }));
  $("#fit-view").addEventListener("click", () => fit({ region: store.view }));
  $("#map-kind").addEventListener("change", showFields);
  on("fit", () => {
    const kind = KIND_THAT_NEEDS[store.fit.needs ?? ""];
    if (kind) $("#map-kind").value = kind;
    if (kind) $("#fit-more").setAttribute("open", "");
    if (store.fit.step === "Reading") marks = undefined;
    showFields();
  });
}

function showFields() {
  for (const row of $$("#fit-setup [data-kind]")) row.hidden = row.dataset.kind !== $("#map-kind").value;
}
