// The hand-ins of a class. This tab keeps them, and sends them all to the session at each change.

import { $, chooseFilesWith, download } from "../base/dom.js";
import { recallInTab, rememberInTab } from "../base/memory.js";
import { store, update } from "../base/store.js";
import { send } from "../server/channel.js";
import { upload } from "../server/transfer.js";
import { drawClass } from "./class_table.js";

const KEY = "class";
const NOT_KEPT = "This browser cannot keep the class over a reload. Save the CSV before you leave.";
const UNREADABLE = "It is a folder, or cannot be read. Of a folder, choose the files or make a zip.";
// Enough to reach the first link in a mail or a table.
const PEEK_BYTES = 200_000;

/** @type {{ handIns: HandIn[], faults: Fault[], pastes: number }} */
let { handIns, faults, pastes } = recallInTab(KEY) ?? { handIns: [], faults: [], pastes: 0 };
/** @type {ClassTable["csv"]} */
let csv = {};
/** Each change starts from the outcome of the one before. @type {Promise<unknown>} */
let queue = Promise.resolve();

export function mountClassFiles() {
  $("#class").addEventListener("click", () => addToClass([]));
  chooseFilesWith($("#class-open"), $("#class-files"), addToClass);
  $("#class-add").addEventListener("click", async () => {
    const text = $("#class-links").value;
    if (!text.trim()) return $("#class-links").focus();
    $("#class-links").value = "";
    if (!(await addToClass([new File([text], `Pasted text ${++pastes}`)]))) $("#class-links").value ||= text;
  });
  $("#work-class").addEventListener("click", () => {
    if (!store.work) return;
    const { word, text, fileName } = store.work;
    const isThere = handIns.some((each) => each.text === (word ? `#work=${word}` : text));
    addToClass(isThere ? [] : [new File([text], fileName)]);
  });
  const separator = $("#class-separator");
  // Where the decimal mark is a comma, a spreadsheet expects semicolons.
  // The locale is left to the browser, since navigator.language may be an invalid one such as "C".
  separator.value = (0.5).toLocaleString().includes(",") ? ";" : ",";
  $("#class-csv").addEventListener("click", () =>
    download("class.csv", new Blob([csv[separator.value]], { type: "text/csv" })),
  );
  $("#class-clear").addEventListener("click", () => {
    if (!confirm("Take all hand-ins out of the table?")) return;
    faults = [];
    change([], handIns);
  });
}

/**
 * Whether files that were opened or dropped are for the table. A first, single hand-in opens by itself.
 * @param {File[]} files
 */
export async function belongToClass(files) {
  if ($("#class-dialog").open || files.some(({ name }) => /\.zip$/i.test(name))) return true;
  for (const file of files) {
    const start = await file.slice(0, PEEK_BYTES).text().catch(String);
    // Text saved as UTF-16 has a zero beside each of these letters.
    const [found] = start.replaceAll("\0", "").match(/"islandpump_work"|(#|&|%23)work(=|%3D)/i) ?? [];
    if (found) return files.length > 1 || handIns.length > 0 || !found.startsWith('"');
  }
  return false;
}

/**
 * Shows the table with these files in it. Resolves with whether that worked.
 * @param {File[]} files
 */
export function addToClass(files) {
  for (const dialog of document.querySelectorAll("dialog")) if (dialog.id !== "class-dialog") dialog.close();
  if (!$("#class-dialog").open) $("#class-dialog").showModal();
  return change(files, []);
}

/** @type {(added: File[], removed: HandIn[]) => Promise<boolean>} */
function change(added, removed) {
  const outcome = queue.then(async () => {
    const summary = $("#class-summary").textContent;
    $("#class-summary").textContent = "Reading…";
    const worked = await tabulate(added, removed);
    if (!worked) $("#class-summary").textContent = summary;
    return worked;
  });
  queue = outcome.catch(reportError);
  return outcome;
}

/**
 * If it fails, the class stays as it was.
 * @type {(added: File[], removed: HandIn[]) => Promise<boolean>}
 */
async function tabulate(added, removed) {
  const kept = handIns.filter(({ text }) => !removed.some((each) => each.text === text));
  const files = kept.map(({ source, text }) => new File([text], source));
  // A file that comes again may have been mended.
  const newFaults = faults.filter(({ source }) => !added.some(({ name }) => source === name));
  const firstBytes = await Promise.allSettled(added.map((file) => file.slice(0, 1).arrayBuffer()));
  for (const [i, file] of added.entries()) {
    if (firstBytes[i].status === "fulfilled") files.push(file);
    else newFaults.push({ source: file.name, reason: UNREADABLE });
  }
  /** @type {ClassTable | undefined} */
  let table = { summary: "", columns: [], students: [], repeats: [], faults: [], csv: {} };
  if (files.length) table = (await upload({ action: "class" }, files, "the hand-ins"))?.class;
  if (!table) return false;
  handIns = table.students.flatMap((student) => student.handIns);
  [faults, csv] = [[...newFaults, ...table.faults], table.csv];
  drawClass({ ...table, faults }, { open: review, remove: (student) => change([], student.handIns) });
  const record = handIns.length || faults.length ? { handIns, faults, pastes } : null;
  if (!rememberInTab(KEY, record)) update({ message: NOT_KEPT });
  return true;
}

/** @param {Student} student */
async function review({ handIns: [{ source, text }] }) {
  const link = text.match(/^#work=(.*)/)?.[1];
  const reply = await (link ? send({ action: "work", link }) : upload({ action: "file" }, [new File([text], source)]));
  if (reply?.work) $("#class-dialog").close();
}
