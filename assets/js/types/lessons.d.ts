// Lessons, as app/views/lesson.py describes them, and a student's work (app/views/classroom.py).

/** app/lessons/prose.py */
type Prose = (
  string | { tex: string; display: boolean } | { tag: keyof HTMLElementTagNameMap; href?: string; children: Prose }
)[];

interface Lesson {
  name: string;
  title: string;
  text: Prose;
  prediction: { question: Prose; answers: { text: string; reply: Prose }[] } | null;
  instruction: Prose;
  hint: Prose;
  success: Prose;
  /** The checks' labels. */
  goals: string[];
  controls: string[] | null;
  hidden: string[];
  /** Whether the animation starts by itself. */
  play: boolean;
  /** In the colour bar's unit. */
  colourLimit: number | null;
}

interface Verdict {
  /** That of the page which was judged. */
  openings: number;
  passed: boolean;
  reminders: string[];
  checks: { label: string; met: boolean; value: string }[];
}

interface Result {
  lesson: string;
  title: string;
  done: boolean;
  prediction: string;
  checks: string;
  link: string;
  stamp: string;
}

interface MarkedResult extends Result {
  state: "done" | "begun" | "";
  mark: "right" | "wrong" | "unmarked" | "";
  rightChoices: string[];
}

interface Work {
  name: string;
  results: MarkedResult[];
  summary: string;
  /** As a file. */
  text: string;
  fileName: string;
  /** What its link holds. Empty if it is too long for one. */
  word: string;
}

/** A hand-in as the page keeps it: its link, or else its file's text. */
interface HandIn {
  source: string;
  text: string;
}

interface Fault {
  source: string;
  reason: string;
}

interface ClassColumn {
  title: string;
  known: boolean;
  done: number;
  question: Prose;
  tally: { text: string; count: number; mark: MarkedResult["mark"]; offered: boolean }[];
}

interface Student {
  name: string;
  score: Record<"done" | "lessons" | "right" | "wrong" | "unmarked", number>;
  doubts: string[];
  cells: [MarkedResult["state"], MarkedResult["mark"]][];
  /** The first one counts. */
  handIns: HandIn[];
}

interface ClassTable {
  summary: string;
  columns: ClassColumn[];
  students: Student[];
  repeats: string[];
  faults: Fault[];
  csv: string;
}

/** app/views/guide.py */
interface Guide {
  time: string;
  entries: { title: string; facts: string; parts: [term: string, prose: Prose][] }[];
}
