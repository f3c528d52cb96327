// Lessons, as app/views/lesson.py describes them, and a student's work (app/lessons/work.py).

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
}

interface Work {
  name: string;
  results: Result[];
}
