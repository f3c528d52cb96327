// The island diagram's data. app/tabs/watch/ makes the server's part. Energies are in k_BT.

/** The extra electrons on each island. */
type Charges = number[];
/** The electrons that one event passes rightwards through each junction: 1, 0 or −1, and ±2 for an Andreev pair. */
type Hop = number[];

interface Islands {
  /** The matrix K; zeros with the lowest states. */
  stiffness: number[][];
  lowest: boolean;
  /** At the instant that is shown, and its greatest size in the cycle. */
  bias: number;
  largestBias: number;
  /** The leads' superconducting gap. The second is 0 in the adiabatic limit, where no gap holds an electron back. */
  leadGap: number;
  holdingGap: number;
  gateNames: string[];
  couplingNames: string[];
  /** The least and the greatest value of each, which set the diagram's scales. */
  gapRanges: number[][];
  alphaRanges: number[][];
}

/** Each row holds one quantity at the instants of a period. */
interface Frames {
  islands: Islands;
  /** Whether the rows hold only the start. */
  still: boolean;
  correctionOnly: boolean;
  point: number[][];
  gaps: number[][];
  bias: number[];
  alpha: number[][];
  /** The likeliest state at each instant. */
  states: Charges[];
  fewest: Charges;
}

interface Motion extends Frames {
  means?: { occupation: number[][]; current: number[][]; transferred: number[][] };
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
  missed: MissedHop[][];
}

interface MissedHop {
  phase: number;
  before: Charges;
  due: Charges;
}
