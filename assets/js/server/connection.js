// Finds the session, on a server or in a worker, and shows when it is slow or lost.

import { isSite } from "./parcels.js";
import { startPython } from "./python.js";
import { openSocket } from "./socket.js";
import { $, setText } from "../base/dom.js";
import { on, store } from "../base/store.js";

const SLOW = "Python is slow to start on this device. Keep waiting, or close other tabs and reload.";

export async function openConnection() {
  on("late lost", showState);
  on("transfer starting lost", showTransfer);
  await (isSite() ? startPython() : openSocket());
}

function showState() {
  const { late, lost } = store;
  $("#page").classList.toggle("outdated", Boolean(late?.changes) || lost);
  $("main").inert = $("nav").inert = lost;
  $("#offline").hidden = !lost;
}

function showTransfer() {
  const { starting, lost } = store;
  const text = starting?.slow ? SLOW : starting?.share === null ? "Starting Python…" : "Loading Python…";
  const transfer = starting ? { text, share: starting.share } : store.transfer;
  $("#transfer").hidden = !transfer || lost;
  setText($("#transfer-text"), transfer?.text ?? "");
  // A bar without a value shows work of unknown length.
  if (typeof transfer?.share === "number") $("#transfer-progress").setAttribute("value", transfer.share);
  else $("#transfer-progress").removeAttribute("value");
}
