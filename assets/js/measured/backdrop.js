// Puts a measurement or a layer of the model (app/views/backdrop.py) under the cycle.

import { $, $$, html } from "../base/dom.js";
import { listNotices } from "../base/notices.js";
import { clamp, short } from "../base/numbers.js";
import { isNew, on, store, update } from "../base/store.js";
import { inflate } from "../geometry/map_table.js";
import { pending } from "../server/channel.js";
import { setOption } from "../tabs/options.js";

/** Each layer's title and tip. @type {Record<string, string[]>} */
const LAYERS = {
  measurement: [
    "Measurement",
    "Your map. The dashed lines are the circuit's. Values beyond the colours' ends are clipped.",
  ],
  fit: ["Fitted signal", "What the fit makes of your map, in the same colours, over the part that it used."],
  difference: ["Difference", "Your map minus the fitted signal. After a good fit, only noise is left."],
  charge: ["Pumped charge"],
  emissivity: [
    "Emissivity",
    "The arrows show the electrons that a small step draws from the left lead. The colour is their curl.",
  ],
  g: [
    "g",
    "The share of a new electron on this island that comes from the left lead. With all states, it is their mean.",
  ],
  N: ["Electrons", "The mean number of extra electrons on this island."],
  pumped: ["Pumped current", "What an ammeter shows as the cycle's centre moves over the map. Its plateaus are ±ef."],
  direct: ["Direct current", "What an ammeter shows under the bias, with the gates at rest at each point."],
  differential: ["dI/dV", "The slope of the direct current against the bias. It rises at the threshold of each hop."],
  model: ["Conductance", "The conductance at zero bias, without cotunnelling."],
};
const MEASURED = ["measurement", "fit", "difference"];
// The highest contrast narrows the colours' range by this factor.
const MOST_CONTRAST = 20;
/** Shown until the picture for the present axes has come. @type {Backdrop} */
const BLANK = { image: null, title: "…", ticks: ["", "", ""], at: () => "" };

/** @type {{ message: BackdropMessage & PackedPicture, levels: Uint16Array } | null} */
let unpacked = null;

export function mountBackdrop() {
  LAYERS.charge[1] = $("#colour-title").dataset.tip ?? "";
  $("#layer").addEventListener("change", () => setOption("map.layer", $("#layer").value));
  on("page", showControls);
  on("packedBackdrop", unpack);
  on("options", () => isNew("contrast", store.options["map.contrast"]) && draw());
  on("page", () => isNew("owner", wantedOwner()) && draw());
}

/**
 * A layer's title and tip. The name of an island's layer ends in its number, as "g_1" does.
 * @param {string} layer
 */
function wordsOf(layer) {
  const [kind, number] = layer.split("_");
  const [[title, tip], islands] = [LAYERS[kind], store.page.layers.filter((each) => each.startsWith("N_")).length];
  const island = islands === 2 ? ["left", "right"][Number(number) - 1] : number;
  return [number && islands > 1 ? `${title}, ${island}` : title, tip];
}

function showControls() {
  const { layers, layer } = store.page;
  const select = $("#layer");
  select.hidden = layers.length < 2;
  if (String([...select.options].map(({ value }) => value)) !== String(layers)) {
    select.replaceChildren(...layers.map((value) => html("option", { value }, wordsOf(value)[0])));
  }
  for (const look of $$("#look")) look.hidden = !MEASURED.includes(layer);
  if (!pending("map.layer")) select.value = layer;
}

function wantedOwner() {
  const { layer, measured, openings } = store.page;
  return ["charge", "emissivity"].includes(layer)
    ? ""
    : `${layer} ${MEASURED.includes(layer) ? measured?.token : openings}`;
}

async function unpack() {
  const message = /** @type {(BackdropMessage & PackedPicture) | null} */ (store.packedBackdrop);
  const bytes = message?.packed && (await inflate(message.packed));
  if (message !== store.packedBackdrop) return;
  unpacked = null;
  if (message && bytes) {
    const count = bytes.length / 2;
    unpacked = { message, levels: new Uint16Array(count).map((_, i) => bytes[i] | (bytes[count + i] << 8)) };
  }
  draw();
}

function draw() {
  const owner = wantedOwner();
  $("#colour-title").dataset.tip = LAYERS[store.page?.layer.split("_")[0] ?? "charge"][1];
  $("#map").classList.toggle("with-backdrop", Boolean(owner));
  if (unpacked?.message.owner === owner) update({ backdrop: picture(unpacked.message, unpacked.levels) });
  else update({ backdrop: owner ? BLANK : null });
  const message = store.packedBackdrop;
  listNotices($("#layer-notices"), (message?.owner === owner && message.notices) || []);
}

/** @type {(message: PackedPicture & Finished, levels: Uint16Array) => Backdrop} */
function picture(
  { box, shape, range: [least, median, most], top, name, unit, signed, remark, coarse, ticket },
  levels,
) {
  const contrast = MEASURED.includes(store.page.layer) ? Number(store.options["map.contrast"]) : 0;
  const [low, high] = [least, most].map((end) => median + (end - median) / MOST_CONTRAST ** contrast);
  const valueOf = (/** @type {number} */ level) => least + ((level - 1) / (top - 1)) * (most - least);
  const values = new Float32Array(levels.length);
  levels.forEach((level, i) => (values[i] = level ? (2 * (valueOf(level) - low)) / (high - low) - 1 : NaN));
  // Enough digits to tell the ends apart, also on a large offset.
  const size = Math.max(Math.abs(low), Math.abs(high));
  const digits = clamp(Math.round(Math.log10(size / (high - low))) + 3, 3, 12);
  /** @param {number} value */
  const text = (value) => {
    const rounded = Math.abs(value) < (high - low) / top ? 0 : Number(short(value, digits));
    const plain = rounded === 0 || (size >= 1e-2 && size < 1e5);
    return (plain ? String(rounded) : rounded.toExponential()).replaceAll("-", "−");
  };
  /** @param {Vector} point */
  const at = (point) => {
    const [column, row] = box.map(([from, to], k) => Math.floor(((point[k] - from) / (to - from)) * shape[1 - k]));
    const level = column >= 0 && column < shape[1] ? levels[row * shape[1] + column] : 0;
    const { layer, biasOnAxis } = store.page;
    const isClipped = MEASURED.includes(layer) || (biasOnAxis && layer === "pumped");
    const relation = (isClipped && { 1: "≤", [top]: "≥" }[level]) || "≈";
    return level ? `${name} ${relation} ${text(valueOf(level))} ${unit}` : "";
  };
  return {
    image: { values, shape, box },
    title: `${name}${unit && ` in ${unit}`}${remark ?? ""}${coarse ? ", coarse" : ""}`,
    signed,
    ticket,
    limits: [low, high],
    ticks: [text(low), signed ? "0" : "", text(high)],
    at,
  };
}
