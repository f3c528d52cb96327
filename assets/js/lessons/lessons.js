import { mountCard } from "./card.js";
import { mountClassFiles } from "./class_files.js";
import { mountGuide } from "./guide.js";
import { mountList } from "./list.js";
import { mountReview } from "./review.js";
import { mountSight } from "./sight.js";
import { mountWelcome } from "./welcome.js";

export function mountLessons() {
  // Work is opened first, so that the card never takes it for the teacher's own.
  mountReview();
  mountCard();
  mountList();
  mountClassFiles();
  mountGuide();
  mountSight();
  mountWelcome();
}
