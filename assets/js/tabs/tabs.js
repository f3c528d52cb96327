// The tabs beside the map. The session knows which is open, and computes only that one.

import { send } from "../server/channel.js";
import { $ } from "../base/dom.js";
import { on, store } from "../base/store.js";

export const showTab = (name) => send({ action: "tab", name }, "tab");

export function mountTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  tabs.forEach((tab) => {
    tab.addEventListener("click", () => showTab(tab.value));
    // Arrows only move the focus: opening a figure can change the scenario.
    tab.addEventListener("keydown", (event) => {
      const visible = tabs.filter(({ hidden }) => !hidden);
      const i = visible.indexOf(tab);
      const next = { ArrowLeft: i - 1, ArrowRight: i + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      visible.at(next % visible.length).focus();
    });
  });
  $("#unfold").addEventListener("click", () => showTab(store.page.tab === "trace" ? "cycle" : "trace"));
  let shown = null;
  on("page", () => {
    const { tab: open, labTabs } = store.page;
    if (shown === (shown = String([open, labTabs]))) return;
    $(".break").hidden = !labTabs.length;
    for (const tab of document.querySelectorAll(".break ~ [role=tab]")) tab.hidden = !labTabs.includes(tab.value);
    for (const tab of tabs) {
      const selected = tab.value === (open === "trace" ? "cycle" : open);
      tab.setAttribute("aria-selected", selected);
      tab.tabIndex = selected ? 0 : -1;
      if (selected) $("#tab").setAttribute("aria-labelledby", tab.id);
    }
    for (const part of document.querySelectorAll("[data-tabs]"))
      part.hidden = !part.dataset.tabs.split(" ").includes(open);
    $("#tab").dataset.tab = open;
    $("#unfold").setAttribute("aria-expanded", open === "trace");
  });
}
