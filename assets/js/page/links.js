// The address bar always holds the scenario and what is shown of it, so a bookmark loses nothing.
// It stands after the #, which no server or proxy sees or limits.

import { idle, send } from "../server/channel.js";
import { ownAddress, ownQuery, publicAddress } from "../base/address.js";
import { $ } from "../base/dom.js";
import { on, store, update } from "../base/store.js";

const MAX_LENGTH = 250_000; // just past the server's limit, which words the refusal

/** The address that is still to be written. @type {string | null} */
let unwritten = null;
/** The lesson of the present entry in the browser's history. @type {string | undefined} */
let entryLesson;
/** The scenario that the plain address opened. @type {string | undefined} */
let plainLink;
let timer = 0;
/** How many addresses are being opened. */
let opening = 0;

/**
 * A lesson's own link is just its name; the scenario joins it once the student has changed it.
 * @param {string} mode
 * @param {boolean} fresh Whether to leave out all that was changed in the lesson.
 */
function currentLink(mode = store.mode, fresh = false) {
  const { link, lesson, canReset, linkWords, standIn } = store.page;
  const parts = [
    lesson && `lesson=${encodeURIComponent(lesson.name)}`,
    !fresh && String(new URLSearchParams(linkWords)),
    mode && `mode=${mode}`,
    !fresh && (!lesson || canReset) && !standIn && `s=${link}`,
  ];
  return `#${parts.filter(Boolean).join("&")}`;
}

/** The link, and the student's work that is open. */
const currentAddress = () => ownAddress() + currentLink() + (store.work ? `&work=${store.work.word}` : "");

/** Open the scenario, lesson or student's work in the address, if there is one. */
export async function openAddress() {
  unwritten = null;
  opening++;
  await open(new URLSearchParams(`${location.hash.slice(1)}&${ownQuery()}`), history.state?.visited);
  opening--;
  entryLesson = store.page.lesson?.name;
  followPage();
}

/**
 * `visited` says that Back or Forward has led to this address.
 * @type {(values: URLSearchParams, visited?: boolean) => Promise<unknown>}
 */
async function open(values, visited) {
  const first = !store.page;
  const pairs = [...values].map(([key, word]) => [key.trim().toLowerCase(), word.slice(0, MAX_LENGTH)]);
  /** @param {string} key */
  const value = (key) => pairs.find(([each]) => each === key)?.[1];
  const [name, work] = ["lesson", "work"].map(value);
  const link = value("s") ?? (location.hash ? undefined : plainLink);
  // A sentence's punctuation gets copied along with a link.
  const [view, tab, mode] = ["view", "tab", "mode"].map((key) => value(key)?.toLowerCase().replace(/\W+$/, ""));
  // An option's key names its tab too, as in fig7.angle (app/visit/display.py).
  const options = Object.fromEntries(pairs.filter(([key]) => key.includes(".")));
  const words = { ...options, ...(view && { view }), ...(tab && { tab }) };
  update({ mode: ["present", "embed"].find((each) => each === mode) ?? "" });
  if (work !== undefined && work !== store.work?.word) {
    // Without the work, its lesson would count as the teacher's own.
    if ((await send({ action: "work", link: work })).error) return;
  }
  const leaves = name === undefined && store.page?.lesson && (visited || !location.hash || work !== undefined);
  if (leaves) send({ action: "leave" });
  // A scenario alone, pasted into a page that is open, shows in the present tab as a file would.
  const shown = first || visited || leaves || Object.keys(words).length ? { words, first } : {};
  if (name !== undefined) await send({ action: "lesson", name, link, ...shown });
  else if (link !== undefined) await send({ action: "link", link, ...shown });
  else if (leaves || Object.keys(words).length) await send({ action: "display", ...shown });
  else await send({ action: "hello" });
  if (work === undefined && store.work) update({ work: null });
  if (work !== undefined) $("#work-dialog")[link === undefined ? "showModal" : "close"]();
  if (value("guide") !== undefined) $("#guide").click();
}

function write() {
  clearTimeout(timer);
  // A needless call could cancel a press of Back that is under way.
  if (unwritten && !(unwritten === location.href && history.state?.visited)) {
    history.replaceState({ visited: true }, "", unwritten);
  }
  unwritten = null;
}

/** Each lesson gets an entry in the browser's history. Any other change rewrites the present one. */
function followPage() {
  if (!store.page || opening) return;
  $("#whole-page").setAttribute("href", ownAddress() + currentLink(""));
  const { link, reply, lesson, canUndo, linkWords } = store.page;
  if (lesson?.name !== entryLesson) {
    write();
    history.pushState({ visited: true }, "", currentAddress());
    entryLesson = lesson?.name;
  }
  const plain = !location.hash && !lesson && !Object.keys(linkWords).length && !store.mode && !store.work;
  if (plain && !canUndo && !ownQuery()) plainLink ??= link;
  // A link that failed stays in the address to be looked at.
  if (reply.error && !canUndo) return;
  unwritten = plain && link === plainLink ? location.href : currentAddress();
  clearTimeout(timer);
  // Browsers ration these calls.
  timer = setTimeout(write, 150);
}

export function mountLinks() {
  // The address is the visitor's choice now. This comes at once, and hashchange only later.
  addEventListener("popstate", () => (unwritten = null));
  addEventListener("hashchange", openAddress);
  on("page mode work", followPage);
  $("#share").addEventListener("click", async () => {
    const { error, note = "" } = await send({ action: "share" });
    if (error) return;
    $("#share-note").textContent = note;
    $("#share-mine").checked = false;
    drawShare();
    $("#share-dialog").showModal();
    $("#share-link").focus();
    $("#share-link").select();
  });
  $("#share-mine").addEventListener("change", drawShare);
  copyOnClick($("#copy"), $("#share-link"));
  copyOnClick($("#work-copy"), $("#work-link"));
}

/** A teacher tries a lesson before sharing it, so its link leaves their solution out unless they ask. */
function drawShare() {
  const { lesson } = store.page;
  const fresh = Boolean(lesson) && !$("#share-mine").checked;
  const [link, embedded] = ["", "embed"].map((mode) => publicAddress() + currentLink(mode, fresh));
  $("#share-title").textContent = `Share this ${lesson ? "lesson" : "scenario"}`;
  $("#share-holds").textContent = fresh
    ? "The link opens the lesson at its start."
    : "The link holds the whole scenario, and opens on this tab.";
  $("#share-choice").hidden = !lesson || currentLink("", true) === currentLink("");
  $("#share-link").value = link;
  $("#embed-code").value = `<iframe src="${embedded}" width="800" height="600" title="islandpump"></iframe>`;
  $("#copy").textContent = "Copy";
}

/** @type {(button: HTMLElement, field: HTMLInputElement) => void} */
function copyOnClick(button, field) {
  button.closest("dialog")?.addEventListener("close", () => (button.textContent = "Copy"));
  button.addEventListener("click", async () => {
    // The field may be waiting for an answer, as after typing a name.
    if (!idle()) await send({ action: "hello" });
    field.select();
    // A class server on plain HTTP has no clipboard API.
    const copied = await (navigator.clipboard?.writeText(field.value) ?? Promise.reject()).then(
      () => true,
      () => document.execCommand("copy"),
    );
    button.textContent = copied ? "Copied" : "Press Ctrl+C";
  });
}
