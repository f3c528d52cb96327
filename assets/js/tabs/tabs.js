// The tabs beside the map. The session knows which is open, and computes only that one.

import { $, $$, button, html } from "../base/dom.js";
import { isNew, on, store } from "../base/store.js";
import { send } from "../server/channel.js";

/** @param {string} name */
const showTab = (name) => send({ action: "tab", name }, "tab");

export function mountTabs() {
  for (const row of [$("#tab-row"), $("#tab-parts")]) row.addEventListener("keydown", moveFocus);
  $("#unfold").addEventListener("click", () => showTab(store.page.tab === "trace" ? "cycle" : "trace"));
  on("page", () => {
    if (!isNew("tabs", store.page.tab, store.page.tabGroups)) return;
    drawRows();
    drawContent();
  });
}

/**
 * Arrows only move the focus: opening a figure can change the scenario.
 * @param {KeyboardEvent} event
 */
function moveFocus(event) {
  const tabs = $$("[role=tab]");
  const i = tabs.findIndex((tab) => tab === event.target);
  const next = { ArrowLeft: i - 1, ArrowRight: i + 1, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  tabs.at(next % tabs.length)?.focus();
}

/** @type {(words: { title: string, figures: string }, tip: string, open: boolean, target: string) => HTMLElement} */
function tabButton({ title, figures }, tip, open, target) {
  const state = { "aria-selected": open, tabindex: open ? 0 : -1 };
  const words = figures ? [title, " ", html("small", {}, figures)] : [title];
  return button({ role: "tab", "aria-controls": "tab", "data-tip": tip, ...state }, () => showTab(target), ...words);
}

function drawRows() {
  const { tab: open, tabGroups } = store.page;
  const focused = $$("[role=tab]").find((tab) => tab === document.activeElement)?.textContent;
  const group = tabGroups.find((each) => each.open);
  $("#tab-row").replaceChildren(
    ...tabGroups.map((each) => {
      const tip = each.tabs.length > 1 ? each.tabs.map(({ title }) => title).join(", ") : each.tabs[0].tip;
      return tabButton(each, tip, each.open, each.target);
    }),
  );
  const parts = group && group.tabs.length > 1 ? group.tabs : [];
  $("#tab-parts").replaceChildren(...parts.map((tab) => tabButton(tab, tab.tip, tab.name === open, tab.name)));
  $("#tab-parts").hidden = !parts.length;
  $("#tab").setAttribute("aria-label", group?.title);
  const successor = $$("[role=tab]").find((tab) => tab.textContent === focused);
  successor?.focus();
}

function drawContent() {
  const { tab: open, hasChart } = store.page;
  for (const part of $$("[data-tabs]")) part.hidden = !part.dataset.tabs?.split(" ").includes(open);
  $("#chart").hidden = !hasChart;
  $("#tab").dataset.tab = open;
  $("#unfold").setAttribute("aria-expanded", open === "trace");
}
