// Asks for the amplitude and the offset of a generator's file, whose samples are not voltages.

import { $, $$, html } from "../base/dom.js";
import { update } from "../base/store.js";
import { upload } from "../server/transfer.js";

/** @type {(question: LevelsQuestion, files: File[]) => void} */
export function askLevels({ signals, unit, codes }, files) {
  const dialog = $("#levels-dialog");
  /** @type {(name: string, signal: string) => HTMLElement} */
  const cell = (name, signal) => {
    const label = `${name} of ${signal}`;
    const input = html("input", { type: "text", class: name, maxlength: 200, required: "", "aria-label": label });
    return html("td", {}, input, ` ${unit}`);
  };
  // A signal's name comes from the file, so it stays plain text.
  const rows = signals.map((name) =>
    html("tr", {}, html("th", {}, name), cell("amplitude", name), cell("offset", name)),
  );
  $("#levels tbody").replaceChildren(...rows);
  $("#codes-row").hidden = codes === null;
  $("#codes").value = codes?.join(" to ") ?? "";
  $("#levels").onsubmit = async (event) => {
    event.preventDefault();
    /** @param {string} name */
    const typed = (name) => /** @type {HTMLInputElement[]} */ ($$(`#levels .${name}`)).map(({ value }) => value);
    const levels = { amplitudes: typed("amplitude"), offsets: typed("offset"), codes: $("#codes").value };
    const reply = await upload({ action: "import", levels }, files);
    if (reply && !reply.error) dialog.close();
  };
  update({ message: "" });
  dialog.showModal();
  $("#levels .amplitude").focus();
}
