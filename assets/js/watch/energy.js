// The energies of charge states, as in physics/model/devices/lattice.py, and the hops between them.

/** @type {(a: number[], b: number[]) => number} */
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
/** @param {number[]} values */
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** @type {(state: Charges, hop: Hop) => Charges} */
export const afterHop = (state, hop) => state.map((count, i) => count + hop[i] - hop[i + 1]);

/** @type {(junctions: number, junction: number, sense: number) => Hop} */
const singleHop = (junctions, junction, sense) =>
  Array.from({ length: junctions }, (_, r) => (r === junction ? sense : 0));

/**
 * Infinite for a state that the paper's lowest states leave out.
 * @type {(setting: Setting, state: Charges) => number}
 */
export function energy({ islands, gaps }, state) {
  if (islands.lowest && (Math.min(...state) < 0 || total(state) > 1)) return Infinity;
  const perElectron = islands.stiffness.map((row, i) => gaps[i] + (dot(row, state) - row[i]) / 2);
  return dot(state, perElectron);
}

/**
 * What it costs to raise an island's charge from `count` by one, while the others keep theirs.
 * @type {(setting: Setting, state: Charges, island: number, count: number) => number}
 */
export function level(setting, state, island, count) {
  if (setting.islands.lowest && count < 0) return -Infinity;
  const raised = energy(setting, state.with(island, count + 1));
  return raised === Infinity ? raised : raised - energy(setting, state.with(island, count));
}

/** @type {(islands: Islands, hop: Hop) => number} */
const workOn = ({ bias }, hop) => (bias / 2) * (hop[0] + hop[hop.length - 1]);
/** @type {(islands: Islands, hop: Hop) => number} */
const gapFor = ({ holdingGap }, hop) => (hop[0] || hop[hop.length - 1] ? holdingGap : 0);

/**
 * The least that a hop through an open junction costs, with the leads' gap and less the bias's work.
 * @type {(setting: Setting, state: Charges) => number}
 */
export function cheapestHop(setting, state) {
  const { alpha, islands } = setting;
  const costs = alpha.flatMap((coupling, r) =>
    (coupling > 0 ? [1, -1] : []).map((sense) => {
      const hop = singleHop(alpha.length, r, sense);
      return energy(setting, afterHop(state, hop)) + gapFor(islands, hop) - workOn(islands, hop);
    }),
  );
  return Math.min(...costs) - energy(setting, state);
}

/**
 * The single hops by which one state most easily becomes another. Without a bias, the way back is the reverse.
 * @type {(setting: Setting, from: Charges, to: Charges) => Hop[]}
 */
export function route(setting, from, to) {
  const change = to.map((count, i) => count - from[i]);
  if (!setting.islands.bias && (change.find(Boolean) ?? 0) < 0) {
    return route(setting, to, from)
      .reverse()
      .map((hop) => hop.map((passed) => 0 - passed));
  }
  // The islands' charges fix what passes each junction, but for what comes in from the left.
  const stored = setting.alpha.map((_, r) => total(change.slice(0, r)));
  const ways = [...new Set(stored)]
    .sort((a, b) => b - a)
    .map((entering) => stored.map((kept) => entering - kept))
    .map((passing) => downhillFirst(setting, from, passing));
  // Of two equal ways, rounding must not pick now one and now the other.
  return ways.reduce((best, way) => (way.resistance < best.resistance - 1e-6 ? way : best)).hops;
}

/**
 * Orders the hops. Each adds e^E/α to the resistance, of which this gives the logarithm.
 * @type {(setting: Setting, state: Charges, passing: number[]) => { hops: Hop[], resistance: number }}
 */
function downhillFirst(setting, state, passing) {
  const hops = [];
  const terms = [];
  const { islands } = setting;
  let gained = 0;
  while (passing.some(Boolean)) {
    const steps = passing.flatMap((count, r) => {
      const hop = singleHop(passing.length, r, Math.sign(count));
      return count ? [{ r, hop, height: energy(setting, afterHop(state, hop)) }] : [];
    });
    const { r, hop, height } = steps.reduce((best, step) => (step.height < best.height ? step : best));
    const work = workOn(islands, hop);
    const pass = Math.max(height + gapFor(islands, hop) - work, energy(setting, state)) - gained;
    // Of two hops downhill, the one that the bias helps is the faster.
    terms.push(pass - Math.sign(work) * Math.log1p(Math.abs(work)) - Math.log(Math.max(setting.alpha[r], 0)));
    gained += work;
    hops.push(hop);
    state = afterHop(state, hop);
    passing[r] -= hop[r];
  }
  const largest = Math.max(...terms);
  const rest = Number.isFinite(largest) ? Math.log(total(terms.map((term) => Math.exp(term - largest)))) : 0;
  return { hops, resistance: largest + rest };
}

/**
 * Each electron that an event moves, as two places: −1 is the left lead, and then come the islands.
 * @param {Hop} hop
 */
export function journeys(hop) {
  return hop.flatMap((sense, r) => {
    if (!sense || hop[r - 1] === sense) return [];
    let last = r;
    while (hop[last + 1] === sense) last++;
    return [sense > 0 ? { from: r - 1, to: last } : { from: last, to: r - 1 }];
  });
}

/** @param {Hop} hop */
export const isCotunnelling = (hop) => hop.filter(Boolean).length > 1;
/** @param {Hop} hop */
export const isPair = (hop) => hop.some((passed) => Math.abs(passed) === 2);
