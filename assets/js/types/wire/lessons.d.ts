// Lessons, as app/views/lesson.py describes them, and a student's work (app/views/classroom.py).

/** app/lessons/prose.py */
type Prose = (string | ProseFormula | ProseElement)[];

interface ProseFormula {
  tex: string;
  display: boolean;
}

interface ProseElement {
  tag: keyof HTMLElementTagNameMap;
  href?: string;
  children: Prose;
}

interface Lesson {
  name: string;
  title: string;
  text: Prose;
  prediction: Prediction | null;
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

interface Prediction {
  question: Prose;
  answers: Answer[];
}

interface Answer {
  text: string;
  reply: Prose;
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

type LessonState = "done" | "begun" | "";
type Mark = "right" | "wrong" | "unmarked" | "";

interface MarkedResult extends Result {
  state: LessonState;
  mark: Mark;
  rightChoices: string[];
}

interface Work extends HandedIn {
  name: string;
  results: MarkedResult[];
}

interface HandedIn {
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
  tally: Votes[];
}

/** How many students made one prediction. */
interface Votes {
  text: string;
  count: Integer;
  mark: Mark;
  /** Whether it is known to answer the question as the teacher has it. */
  offered: boolean;
}

interface Student {
  name: string;
  score: { done: number; right: number; wrong: number };
  doubts: string[];
  cells: [LessonState, Mark][];
  /** The first one counts. */
  handIns: HandIn[];
}

interface ClassTable {
  summary: string;
  columns: ClassColumn[];
  students: Student[];
  repeats: string[];
  faults: Fault[];
  /** By separator. */
  csv: Record<string, string>;
}

/** app/views/guide.py */
interface Guide {
  time: string;
  entries: GuideEntry[];
}

interface GuideEntry {
  title: string;
  facts: string;
  parts: [term: string, prose: Prose][];
  /** The same without answers, for a student to fill in. */
  questions: [term: string, prose: Prose][];
}
