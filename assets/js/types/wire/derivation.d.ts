// One step of the Formula tab (app/tabs/paper/derivation.py), and the arrows on the map.

interface Derivation {
  /** One for a point, or else one for each of evenly spaced instants of the cycle. */
  frames: StepFrame[];
  /** The line integral up to each instant. */
  line?: number[];
}

interface StepFrame {
  point: Vector;
  words: string;
  graph?: StateGraph;
  /** Its first row and column are headings. */
  table?: string[][];
  /** The row and the column of the kernel's chosen entry. */
  entry?: number[];
  sums?: DiagramSum[];
}

interface StateGraph {
  /** Each one's name, its probability, and that in words. */
  states: [string, number, string][];
  /** From which state to which, the rate as a share of the largest, and the rate in words. */
  hops: [number, number, number, string][];
}

interface DiagramSum {
  words: string;
  diagrams: Contour[];
}

/** A `Diagram` of physics/kinetics/diagrams.py. */
interface Contour {
  branches: number[];
  /** Each one's first and last vertex, and its junction. */
  lines: [number, number, string][];
  states: string[][];
  tex?: string;
  value?: string;
}

interface Arrows {
  /** Each arrow as an open path in the plane. */
  strokes: Vector[][];
  legend: string;
}
