// Opens and saves scenarios, and imports and exports waveforms and maps.

import { send } from "../server/channel.js";
import { $, download } from "../base/dom.js";
import { update } from "../base/store.js";

const EXPORTS = { waveform: "waveform.csv", bare: "waveform-bare.csv", "map-npz": "map.npz", "map-csv": "map.csv" };

export function mountFiles() {
  $("#save").addEventListener("click", async () => {
    const { text } = await send({ action: "save" });
    download("scenario.json", new Blob([text], { type: "application/json" }));
  });
  for (const [button, input] of [
    ["#open", "#file"],
    ["#import", "#waveform-file"],
  ]) {
    $(button).addEventListener("click", () => $(input).click());
    $(input).addEventListener("change", async ({ target }) => {
      if (target.files.length) await upload(target.files[0], input === "#waveform-file");
      target.value = "";
    });
  }
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files[0], false);
  });
  for (const [kind, name] of Object.entries(EXPORTS)) {
    $(`#export-${kind}`).addEventListener("click", async () => {
      const { content } = await send({ action: "export", kind, samples: $("#samples").value });
      if (content) download(name, new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))]));
    });
  }
}

async function upload(file, asWaveform) {
  const waveform = asWaveform || /\.(csv|tsv|dat)$/i.test(file.name);
  // A message too large for the socket would close it, so the size is checked here first.
  const limit = Number($("#page").dataset[waveform ? "maxWaveform" : "maxScenario"]);
  if (file.size > limit) {
    const sizes = `up to ${limit / 1e6} MB, but this one has ${(file.size / 1e6).toFixed(1)} MB`;
    return update({ message: `Cannot open '${file.name}'. The page takes such files of ${sizes}.` });
  }
  const reader = new FileReader();
  reader.readAsDataURL(file);
  await new Promise((resolve) => reader.addEventListener("loadend", resolve));
  if (reader.error) return update({ message: `Cannot open '${file.name}': it is not a readable file.` });
  await send({ action: waveform ? "import" : "file", name: file.name, content: reader.result.split(",")[1] ?? "" });
}
