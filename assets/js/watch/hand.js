// By hand: a point on the map is dragged, and the electrons follow it in the browser.

import { $, setText, svg } from "../base/dom.js";
import { clamp } from "../base/numbers.js";
import { lessonHides, on, store, update } from "../base/store.js";
import { ARROWS, nudged, onDrag, toPixels } from "../geometry/pixels.js";
import { hopWords, restWords, signed } from "./captions.js";
import { openTab } from "./clock.js";
import { cheapestHop, dot, total } from "./energy.js";
import { HopQueue } from "./hop_queue.js";
import { report } from "./report.js";
import { Walk } from "./walk.js";

const TRAIL_POINTS = 400;
const REMARK = "Whole electrons, each taking the easiest way. Real ones sometimes take another, so Q can differ.";

/**
 * `crossed`: the lead, "left" or "right", at which the latest hop completed a crossing; else empty.
 * @type {{ walk: Walk, queue: HopQueue, trail: Vector[], fewest: Charges, crossed: string, openings: number } | null}
 */
let hand = null;
/** The terrain that the server sent last. @type {{ terrain: Terrain, revision: number } | null} */
let latest = null;

const isOpen = () => openTab() === "hand";

export function mountHand() {
  const trail = $("#overlay").appendChild(svg("path", { id: "hand-trail" }));
  $("#map-chrome").append($("#hand"));
  on("tab page", follow);
  on("view", () => hand && isOpen() && moveTo(hand.walk.point));
  on("picture view frame", () => {
    const visible = isOpen() && hand && store.frame;
    $("#map").classList.toggle("by-hand", isOpen());
    $("#hand").hidden = !visible;
    trail.setAttribute("d", visible && hand ? `M${hand.trail.map(toPixels).join("L")}` : "");
    if (visible && hand) placeKnob(hand.walk);
  });
  $("#hand-clear").addEventListener("click", () => {
    if (!hand) return;
    hand.walk.clear();
    [hand.trail, hand.crossed] = [[hand.walk.point], ""];
    tell(true);
    show();
  });
  listenToPointer($("#hand-knob"));
  // The cycle is out of the way, so its keys must not reach it.
  $("#plot").addEventListener("keydown", onKey, { capture: true });
  follow();
}

/** Start afresh on a new device, and go along with a slider that moves the working point. */
function follow() {
  if (store.tab?.terrain) latest = { terrain: store.tab.terrain, revision: store.tab.revision };
  if (!isOpen()) return;
  if (latest?.revision === store.page.revision) {
    const { terrain } = latest;
    const old = hand?.openings === store.page.openings ? hand.walk : null;
    /** @param {Terrain} each */
    const device = (each) => JSON.stringify([each.gaps, each.alpha, each.islands.stiffness, each.islands.lowest]);
    const sameStart = String(old?.terrain.point) === String(terrain.point);
    if (!old || device(old.terrain) !== device(terrain)) begin(terrain, old && sameStart ? old.point : terrain.point);
    else if (old.terrain !== terrain) {
      old.terrain = terrain;
      if (!sameStart) moveTo(terrain.point);
    }
  }
  show();
}

/** @type {(terrain: Terrain, point: Vector) => void} */
function begin(terrain, point) {
  const walk = new Walk(terrain);
  walk.stepTo(inView(point));
  walk.clear();
  const fewest = walk.state.map((count) => Math.min(count, 0));
  const queue = new HopQueue(walk.state, show);
  hand = { walk, queue, trail: [walk.point], fewest, crossed: "", openings: store.page.openings };
  tell(true);
}

/** @param {Vector} point */
const inView = (point) => point.map((value, k) => clamp(value, store.view[k][0], store.view[k][1]));

/** @param {Vector} goal */
function moveTo(goal) {
  if (!hand || latest?.revision !== store.page.revision) return;
  const { walk, queue } = hand;
  // The point stops where a barrier is shut, since α cannot be negative.
  let point = inView(lessonHides("y-axis") ? [goal[0], walk.point[1]] : goal);
  for (const wall of store.page.walls) {
    const [here, there] = [walk.point, point].map((end) => dot(wall, [...end, 1]));
    const share = there < 0 ? Math.max(0, here) / (Math.max(0, here) - there) : 1;
    point = point.map((value, k) => walk.point[k] + share * (value - walk.point[k]));
  }
  if (String(point) === String(walk.point)) return show();
  const { rightwards, leftwards, hops } = walk;
  queue.add(walk.stepTo(point));
  if (walk.rightwards > rightwards) hand.crossed = "right";
  else if (walk.leftwards > leftwards) hand.crossed = "left";
  else if (walk.hops > hops) hand.crossed = "";
  hand.trail = [...hand.trail.slice(-TRAIL_POINTS), point];
  hand.fewest = hand.fewest.map((count, i) => Math.min(count, walk.state[i]));
  tell(false);
  show();
}

/** @param {boolean} atOnce */
function tell(atOnce) {
  if (!hand) return;
  const { moved, rightwards, state, hops } = hand.walk;
  report({ moved, rightwards, electrons: total(state), hops }, atOnce);
}

function show() {
  if (!isOpen() || !hand) return;
  const { walk, queue, fewest, crossed } = hand;
  const setting = walk.setting();
  const corners = store.view[0].flatMap((x) => store.view[1].map((y) => walk.setting([x, y])));
  /** @param {"gaps" | "alpha"} name */
  const ranges = (name) =>
    setting[name].map((_, i) => [Math.min, Math.max].map((end) => end(...corners.map((each) => each[name][i]))));
  const hop = queue.news?.hop;
  const prompt = ranges("gaps").some(([low, high]) => high > low)
    ? "Drag the map’s point over a dashed line."
    : "Here the point moves only barriers.";
  const rest = restWords(cheapestHop(setting, walk.state), total(walk.state) - total(fewest), setting.islands);
  const crossing = crossed && `An electron has crossed to the ${crossed}.`;
  update({
    picture: {
      ...setting,
      ...queue.shown(),
      islands: { ...setting.islands, gapRanges: ranges("gaps"), alphaRanges: ranges("alpha") },
      fewest,
      tallies: [walk.passed[0], walk.passed[walk.state.length]].map((count) => signed(count)),
      caption: [crossing || (hop ? hopWords(hop) : prompt), rest],
      remark: REMARK,
      point: walk.point,
      stale: latest?.revision !== store.page.revision,
    },
  });
}

/** @param {Walk} walk */
function placeKnob(walk) {
  const [x, y] = toPixels(walk.point);
  const state = `(${walk.state.map((count) => signed(count)).join(", ")})`;
  $("#hand").style.translate = `${x}px ${y}px`;
  $("#hand").classList.toggle("at-top", y < 0.15 * store.frame[1]);
  $("#hand").style.setProperty("--across", String(x / store.frame[0]));
  const { rightwards, leftwards } = walk;
  const crossings = [rightwards && `${rightwards} →`, leftwards && `${leftwards} ←`].filter(Boolean);
  const count = crossings.length && !lessonHides("moved") ? `  crossed: ${crossings.join("  ")}` : "";
  setText($("#hand-badge"), state + count);
  setText($("#hand-rightwards"), String(rightwards));
  setText($("#hand-leftwards"), String(leftwards));
}

/** @param {HTMLElement} knob */
function listenToPointer(knob) {
  let grip = [0, 0];
  onDrag(
    knob,
    (point) => (grip = point.map((value, k) => value - (hand?.walk.point[k] ?? value))),
    (point) => moveTo(point.map((value, k) => value - grip[k])),
  );
  knob.addEventListener("lostpointercapture", () => tell(true));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (!isOpen() || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!/^([wasd]|tab|escape)$/i.test(event.key)) event.stopPropagation();
  if (!hand || !(event.key in ARROWS)) return;
  event.preventDefault();
  moveTo(nudged(hand.walk.point, event));
}
