// The tabs beside the map. The session knows which is open, and computes only that one.

import { send } from "./channel.js";
import { $ } from "./dom.js";
import { on, store } from "./store.js";

export const showPanel = (name) => send({ action: "panel", name }, "panel");

export function mountTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  tabs.forEach((tab) => {
    tab.addEventListener("click", () => showPanel(tab.value));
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
  $("#unfold").addEventListener("click", () => showPanel(store.page.panel === "trace" ? "cycle" : "trace"));
  let shown = null;
  on("page", () => {
    const { panel, labPanels } = store.page;
    if (shown === (shown = String([panel, labPanels]))) return;
    $(".break").hidden = !labPanels.length;
    for (const tab of document.querySelectorAll(".break ~ [role=tab]")) tab.hidden = !labPanels.includes(tab.value);
    for (const tab of tabs) {
      const selected = tab.value === (panel === "trace" ? "cycle" : panel);
      tab.setAttribute("aria-selected", selected);
      tab.tabIndex = selected ? 0 : -1;
      if (selected) $("#panel").setAttribute("aria-labelledby", tab.id);
    }
    for (const part of document.querySelectorAll("[data-panels]")) part.hidden = !part.dataset.panels.split(" ").includes(panel);
    $("#panel").dataset.panel = panel;
    $("#unfold").setAttribute("aria-expanded", panel === "trace");
  });
}
