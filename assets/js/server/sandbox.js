// In a sandboxed frame, browsers ignore forms, downloads, questions and new tabs without a word.
// Forms are made to work. For the rest the page names the permission that the frame lacks.

import { around, root } from "../base/dom.js";
import { isNew, on, store, update } from "../base/store.js";

const DOWNLOAD_STARTS_MS = 300;
// Nobody reads and answers a question faster.
const FASTEST_ANSWER_MS = 100;
const NO_STORAGE =
  "This page’s sandbox lacks “allow-same-origin”, so a reload forgets your progress. Hand in before you leave.";
const NO_NEW_TAB = "This page’s frame lacks “allow-popups”. Right-click or hold the link to open it in a new tab.";

/** A page cannot read its frame's permissions, but every sandbox forbids this idle assignment. */
function sandboxed() {
  // Firefox refuses the test below to a file on a disk too.
  if (location.protocol === "file:" && window === top) return false;
  try {
    document.domain = location.hostname;
    return false;
  } catch {
    return true;
  }
}

/** @type {(what: string, permission: string) => void} */
const refuse = (what, permission) =>
  update({ message: `${what} this page’s frame lacks “${permission}”. Please tell whoever embedded it.` });

export function watchSandbox() {
  submitForms();
  watchDownloads();
  watchQuestions();
  watchNewTabs();
  // Only the course as one file starts without an origin. On a disk it has none either, but it has a storage.
  if (window.origin === "null" && location.protocol !== "file:") warnOfNoStorage();
}

function warnOfNoStorage() {
  on("page", () => store.page?.lesson && isNew("no storage") && update({ message: NO_STORAGE }));
}

function submitForms() {
  let submitted = false;
  addEventListener("submit", () => (submitted = true), true);
  // Enter in a field clicks the form's button too.
  addEventListener("click", (event) => {
    const submitter = around(event, "button");
    if (!(submitter instanceof HTMLButtonElement) || submitter.type !== "submit" || !submitter.form) return;
    const { form } = submitter;
    submitted = false;
    setTimeout(() => {
      if (submitted || event.defaultPrevented || !sandboxed() || !(form.noValidate || form.reportValidity())) return;
      const goesOn = form.dispatchEvent(new SubmitEvent("submit", { submitter, bubbles: true, cancelable: true }));
      if (goesOn && form.method === "dialog") form.closest("dialog")?.close();
    });
  });
}

function watchDownloads() {
  let started = false;
  // Only some browsers announce a download that starts, hence the message's "if".
  const { navigation } = /** @type {{ navigation?: EventTarget }} */ (/** @type {unknown} */ (window));
  navigation?.addEventListener("navigate", (event) => {
    if ("downloadRequest" in event && event.downloadRequest) started = true;
  });
  root().addEventListener("download", () =>
    setTimeout(() => started || !sandboxed() || refuse("If no file was saved,", "allow-downloads"), DOWNLOAD_STARTS_MS),
  );
}

function watchQuestions() {
  const { confirm, print } = window;
  window.confirm = (question) => {
    const asked = performance.now();
    const answer = confirm(question);
    const unseen = !answer && performance.now() - asked < FASTEST_ANSWER_MS;
    if (unseen && sandboxed()) refuse("That needs your confirmation, but", "allow-modals");
    return answer;
  };
  let printed = false;
  addEventListener("beforeprint", () => (printed = true));
  window.print = () => {
    print();
    if (!printed && sandboxed()) refuse("If nothing was printed,", "allow-modals");
  };
}

function watchNewTabs() {
  addEventListener("click", (event) => {
    const link = around(event, "a[target=_blank]");
    if (!(link instanceof HTMLAnchorElement) || window === top || !sandboxed()) return;
    // Unlike a link, this call tells whether the tab opened.
    event.preventDefault();
    const tab = open(link.href);
    if (tab) tab.opener = null;
    else update({ message: NO_NEW_TAB });
  });
}
