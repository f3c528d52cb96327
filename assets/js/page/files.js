// Opens and saves scenarios, and imports and exports waveforms.

import { send } from "../server/channel.js";
import { fetchFile, upload } from "../server/transfer.js";
import { addToClass, belongToClass } from "../lessons/class_files.js";
import { mountMapExport } from "../map/map_export.js";
import { openMap } from "../measured/opening.js";
import { mountTable } from "../measured/table.js";
import { askLevels } from "./levels.js";
import { $, chooseFilesWith, download } from "../base/dom.js";
import { on, store, update } from "../base/store.js";

const EXPORTS = { waveform: "waveform.csv", bare: "waveform-bare.csv" };

/** @type {File[]} The files last sent, which go again if the session asks for their levels. */
let lastFiles = [];

export function mountFiles() {
  mountMapExport();
  mountTable();
  chooseFilesWith($("#open-table"), $("#table-file"), openFiles);
  $("#save").addEventListener("click", async () => {
    const { text } = await send({ action: "save" });
    if (text) download("scenario.json", new Blob([text], { type: "application/json" }));
  });
  chooseFilesWith($("#open"), $("#file"), openFiles);
  chooseFilesWith($("#import"), $("#waveform-file"), (files) => openFiles(files, "import"));
  chooseFilesWith($("#open-map"), $("#map-file"), (files) => openFiles(files, "measure"));
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
  on("page", () => {
    $("#columns-row").hidden = !store.page.hidesGates;
    if (store.page.reply.levels) askLevels(store.page.reply.levels, lastFiles);
  });
  for (const [kind, name] of Object.entries(EXPORTS)) {
    $(`#export-${kind}`).addEventListener("click", async () => {
      const file = await fetchFile({ action: "export", kind }, name);
      if (file) download(name, file);
    });
  }
}

/**
 * Without an action the name tells a scenario from a waveform, and the session a map from both.
 * @type {(files: File[], action?: "import" | "measure") => Promise<unknown>}
 */
async function openFiles(files, action) {
  if (!files.length) return;
  if (!action && (await belongToClass(files))) return addToClass(files);
  if (action === "measure") files = files.slice(0, 1);
  lastFiles = files;
  const chosen = action ?? (files.every(({ name }) => /\.(csv|tsv|dat)$/i.test(name)) ? "import" : "file");
  const mayBeMap = action !== "import" && files.length === 1 && !/\.json$/i.test(files[0].name);
  const otherwise = chosen === "import" ? "maxWaveform" : "maxScenario";
  // The server checks this too, but on a slow link it would say so minutes later.
  const limit = Number($("#page").dataset[mayBeMap ? "maxMap" : otherwise]);
  const large = files.find(({ size }) => size > limit);
  if (large) {
    const sizes = `up to ${limit / 1e6} MB, but this one has ${(large.size / 1e6).toFixed(1)} MB`;
    update({ message: `Cannot open '${large.name}'. The page takes such files of ${sizes}.` });
  } else if (mayBeMap) openMap(files[0], chosen);
  else upload({ action: chosen }, files);
}
