// The island diagram, as watch/ draws it from the data of wire/watch.d.ts.

/** The device at one instant. */
interface Setting {
  islands: Islands;
  gaps: number[];
  alpha: number[];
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
