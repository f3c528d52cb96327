// Opens and saves scenarios, and imports and exports waveforms and maps.

import { send } from "../server/channel.js";
import { fetchFile, upload } from "../server/transfer.js";
import { $, download } from "../base/dom.js";
import { update } from "../base/store.js";

const EXPORTS = { waveform: "waveform.csv", bare: "waveform-bare.csv", "map-npz": "map.npz", "map-csv": "map.csv" };

export function mountFiles() {
  $("#save").addEventListener("click", async () => {
    const { text = "" } = await send({ action: "save" });
    download("scenario.json", new Blob([text], { type: "application/json" }));
  });
  for (const [button, input] of /** @type {const} */ ([
    ["#open", "#file"],
    ["#import", "#waveform-file"],
  ])) {
    $(button).addEventListener("click", () => $(input).click());
    $(input).addEventListener("change", () => {
      openFiles([...($(input).files ?? [])], input === "#waveform-file");
      $(input).value = "";
    });
  }
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files], false);
  });
  for (const [kind, name] of Object.entries(EXPORTS)) {
    $(`#export-${kind}`).addEventListener("click", async () => {
      const file = await fetchFile({ action: "export", kind, samples: $("#samples").value }, name);
      if (file) download(name, file);
    });
  }
}

/** @type {(files: File[], asWaveform: boolean) => void} */
function openFiles(files, asWaveform) {
  const waveform = asWaveform || files.every(({ name }) => /\.(csv|tsv|dat)$/i.test(name));
  // The server checks this too, but on a slow link it would say so minutes later.
  const limit = Number($("#page").dataset[waveform ? "maxWaveform" : "maxScenario"]);
  const large = files.find(({ size }) => size > limit);
  if (large) {
    const sizes = `up to ${limit / 1e6} MB, but this one has ${(large.size / 1e6).toFixed(1)} MB`;
    update({ message: `Cannot open '${large.name}'. The page takes such files of ${sizes}.` });
  } else if (files.length) upload({ action: waveform ? "import" : "file" }, files);
}
