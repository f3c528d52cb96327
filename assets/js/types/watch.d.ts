// The island diagram's data. app/tabs/watch/ makes the server's part. Energies are in k_BT.

/** The extra electrons on each island. */
type Charges = number[];
/** The electrons that one event passes rightwards through each junction: 1, 0 or −1. */
type Hop = number[];

interface Islands {
  /** The matrix K; zeros with the lowest states. */
  stiffness: number[][];
  lowest: boolean;
  bias: number;
  gateNames: string[];
  couplingNames: string[];
  /** The least and the greatest value of each, which set the diagram's scales. */
  gapRanges: number[][];
  alphaRanges: number[][];
}

/** The device at one instant. */
interface Setting {
  islands: Islands;
  gaps: number[];
  alpha: number[];
}

/** Each row holds one quantity at the instants of a period. */
interface Frames {
  islands: Islands;
  /** Whether the rows hold only the start. */
  still: boolean;
  correctionOnly: boolean;
  point: number[][];
  gaps: number[][];
  alpha: number[][];
  /** The likeliest state at each instant. */
  states: Charges[];
  fewest: Charges;
}

interface Motion extends Frames {
  means?: Record<"occupation" | "current" | "transferred", number[][]>;
}

/** Each row (a, b, c) of `gaps` and `alpha` stands for a·x + b·y + c. */
interface Terrain {
  islands: Islands;
  gaps: number[][];
  alpha: number[][];
  /** Each difference between two states that can share a boundary. */
  moves: Charges[];
  /** Where to start, and the ground state there. */
  point: Vector;
  state: Charges;
}

/** Consecutive cycles of random hops. */
interface Batch extends Frames {
  seed: number;
  frequency: string;
  /** The driven solver's mean. */
  charge: number;
  chargeText: string;
  orderDropped: boolean;
  cotunnelling: boolean;
  first: Charges;
  /** For each cycle: the electrons that came in from the left, and its cotunnelling events. */
  counts: number[];
  cotunnelled: number[];
  /** For the first few cycles. If `thinned`, quick hops there and back are left out. */
  hops: [phase: number, hop: Hop][][];
  thinned: boolean;
  /** For the same cycles: when a hop was missed, and the states that it would have joined. */
  missed: { phase: number; before: Charges; due: Charges }[][];
}

/** A state, and the hop that is under way from it. */
interface Hopping {
  state: Charges;
  flight: { hop: Hop; progress: number } | null;
}

/** All that the diagram shows at one instant. */
interface Picture extends Setting, Hopping {
  /** Electrons above these numbers are drawn as balls. */
  fewest: Charges;
  /** What the left lead gave, and the right one got. */
  tallies: string[];
  /** Mean occupations, and each junction's mean current over the strongest of the cycle. */
  means?: { occupation: number[]; flow: number[] };
  /** A hop that has just missed its turn. */
  missed?: Hop;
  /** What happens, and why. */
  caption: string[];
  remark: string;
  /** Where this instant lies on the map. */
  marker?: Vector;
  /** Where the point that is moved by hand lies. */
  point?: Vector;
  /** Whether the scenario has changed since. */
  stale: boolean;
}

type Shape = [tag: string, attributes: Attributes, text?: string];

/** The diagram's measures, in pixels. Junction r stands at x(r), and island i at x(i + ½). */
interface Columns {
  width: number;
  rem: number;
  pitch: number;
  ball: number;
  x(place: number): number;
  barriers: number[];
}
