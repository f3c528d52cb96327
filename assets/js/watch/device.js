// The device: fills in the numbers under page.html's drawing of a real pump.

import { $, $$, setText } from "../base/dom.js";
import { on, store } from "../base/store.js";

export function mountDevice() {
  on("tab page", () => {
    const { tab, page } = store;
    if (page?.tab !== "device") return;
    const own = tab?.name === "device" ? tab : null;
    for (const place of $$("[data-fact]")) setText(place, own?.facts?.[place.dataset.fact ?? ""] ?? "…");
    setText($("#device-error"), own?.error ?? "");
    $("#device").classList.toggle("stale", own?.revision !== page.revision);
  });
}
