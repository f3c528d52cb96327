// The measured table of the tab Data. The browser keeps its file and the reports of its fits, so
// that a reload brings them back, and Undo leads to the report that belongs to each step.

import { $, listValues } from "../base/dom.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { listNotices } from "../base/notices.js";
import { isNew, on, store, update } from "../base/store.js";
import { forget, keepFile, keptFile, newToken, renew } from "./keep.js";
import { send } from "../server/channel.js";
import { upload } from "../server/transfer.js";

const KEY = "table";
const MOST_REPORTS = 10;

/** @type {{ token: string, name: string, reports: TableReport[] } | null} */
let kept = recallInTab(KEY);

export const tableRecord = () => kept;

/** @param {typeof kept} record */
function keep(record) {
  if (kept && kept.token !== record?.token) forget(kept.token);
  kept = record;
  rememberInTab(KEY, record);
}

/**
 * Call once the session has taken the file as its table.
 * @param {File} file
 */
export async function keepTable(file) {
  const token = newToken();
  keep({ token, name: file.name, reports: [] });
  if (!(await keepFile(token, file))) {
    update({ message: "This browser does not store the table, so after a reload it must be opened again." });
  }
}

/** Call once the scenario is back, and before files that have expired are deleted. */
export async function restoreTable() {
  if (!kept) return;
  const { token, name } = kept;
  renew(token);
  const bytes = await keptFile(token);
  if (bytes) return void upload({ action: "table" }, [new File([bytes], name)]);
  keep(null);
  update({ message: `The browser no longer has '${name}'. Open it again.` });
}

export function mountTable() {
  $("#fit-table").addEventListener("click", () => {
    // The ticks make room for the result, unless there are none yet.
    $("#chart-options details").toggleAttribute("open", !store.options["data.free"]);
    send({ action: "share" in store.tableFit ? "cancel-table-fit" : "fit-table" });
  });
  $("#close-table").addEventListener("click", () => {
    keep(null);
    $("#open-table").focus();
    send({ action: "close-table" });
  });
  on("tableFit", () => {
    const { report } = store.tableFit;
    if (report && kept) keep({ ...kept, reports: [report, ...kept.reports].slice(0, MOST_REPORTS) });
  });
  on("page tab tableFit", () => store.page && draw());
}

function draw() {
  const [{ table }, { share, error }] = [store.page, store.tableFit];
  $("#table-progress").hidden = share === undefined;
  $("#table-progress").value = share ?? 0;
  $("#fit-table").textContent = share === undefined ? "Fit" : "Cancel";
  $("#fit-table").hidden = $("#close-table").hidden = !table;
  $("#table-name").textContent = table?.name ?? "";
  const report = kept?.reports.find(({ state }) => state === table?.state);
  // The caption has those on the model itself.
  const notices = report?.notices.filter(({ text }) => !store.tab?.chart?.caption.includes(text));
  /** @type {Notice[]} */
  const failure = table && error ? [{ code: "no_result", weight: "grave", text: error }] : [];
  listNotices($("#table-notices"), [...failure, ...(notices ?? [])]);
  if (isNew("table-report", report)) listValues($("#table-values"), report?.rows ?? []);
}
