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
  let shown = "";
  on("page", () => {
    const state = String([store.page.tab, store.page.tabs]);
    if (state === shown) return;
    shown = state;
    draw(tabs);
  });
}

function draw(tabs) {
  const { tab: open, tabs: offered, hasChart } = store.page;
  for (const tab of tabs) {
    const selected = tab.value === (open === "trace" ? "cycle" : open);
    tab.hidden = !offered.includes(tab.value);
    tab.setAttribute("aria-selected", selected);
    tab.tabIndex = selected ? 0 : -1;
    if (selected) $("#tab").setAttribute("aria-labelledby", tab.id);
  }
  $(".break").hidden = !document.querySelector(".break ~ [role=tab]:not([hidden])");
  for (const part of document.querySelectorAll("[data-tabs]")) {
    part.hidden = !part.dataset.tabs.split(" ").includes(open);
  }
  $("#chart").hidden = !hasChart;
  $("#tab").dataset.tab = open;
  $("#unfold").setAttribute("aria-expanded", open === "trace");
}
