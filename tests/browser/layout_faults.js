// What is wrong with the page's layout in the present window, as a list of sentences.
// `inSight`: whether each figure must show without scrolling, as in a hall.
async (inSight) => {
  const CONTROLS = "button, input, select, summary, a[href], #surface";
  const FIGURES = "#surface, #timeline, #islands, #histogram, #plots, #circuit";
  const BLOCKS = "h1, #screens, #lessons, header nav > *, .card, .control, #map-box, #timeline, #counts, #notices, #check, #x-label span, #map-tools";
  const WORDS = "button, .control .name, #headline, #budget p, #colour-ticks";
  // In rem, width and height. Below these a figure's labels run into each other.
  const LEAST_MAP = [9, 9];
  const LEAST_FIGURE = [15, 5.5];

  const frame = () => new Promise(requestAnimationFrame);
  const page = document.querySelector("#page");
  const dialog = page.querySelector("dialog[open]");
  const all = (selector) => [...(dialog ?? page).querySelectorAll(selector)].filter(
    (each) => each.checkVisibility({ visibilityProperty: true }) && !each.closest(".unseen"),
  );
  const box = (element) => element.getBoundingClientRect();
  const name = (element) => element.id ? `#${element.id}` : element.localName === "html" ? "the page"
    : `${element.localName} "${element.ariaLabel ?? element.dataset.key ?? element.innerText.split("\n")[0]}"`;

  // The map takes its size from the room it gets, and Bokeh then lays out its frame.
  const mapIsPlaced = () => !all("#surface").length || Math.abs(
    store.frame[1] - parseFloat(getComputedStyle(page.querySelector("#map-box")).getPropertyValue("--frame")),
  ) < 2;
  await frame();
  await new Promise((done) => setTimeout(done));
  for (let frames = 0; !mapIsPlaced(); frames++) {
    if (frames > 600) return ["the map does not settle"];
    await frame();
  }

  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const panes = [document.documentElement, ...all("main, #side, #results, #sidebar"), ...(dialog ? [dialog] : [])];
  const ids = [...page.querySelectorAll("[id]")].map((each) => each.id);
  const faults = ids.filter((id, i) => ids.indexOf(id) < i).map((id) => `#${id} is in the page twice`);

  for (const pane of panes) {
    if (pane.scrollWidth > pane.clientWidth + 1) faults.push(`${name(pane)} overflows sideways`);
  }
  for (const words of all(WORDS)) {
    if (words.scrollWidth > words.clientWidth + 1) faults.push(`the words of ${name(words)} do not fit`);
  }
  for (const figure of all(FIGURES)) {
    const [width, height] = figure.id === "surface" ? LEAST_MAP : LEAST_FIGURE;
    if (box(figure).width < width * rem || box(figure).height < height * rem) faults.push(`${name(figure)} is squeezed`);
  }
  for (const story of all("#story")) {
    // The words change as the cycle plays, so a copy is given the longest.
    const copy = story.cloneNode(true);
    copy.children[0].textContent = "An electron tunnelled to the right island.";
    copy.children[1].textContent = "Now one more electron costs too much energy, so none gets in: Coulomb blockade.";
    story.replaceWith(copy);
    const needed = [...copy.children].reduce((sum, line) => sum + box(line).height, 0);
    copy.replaceWith(story);
    if (needed > box(story).height + 0.2 * rem) faults.push("the diagram's caption runs into it");
  }
  for (const slider of all("[type=range]")) {
    if (box(slider).width < 3 * rem) faults.push(`${name(slider)} is too short to slide`);
  }
  for (const map of all("#map-box")) {
    const room = box(map.parentElement);
    if (box(map).width > room.width + 1 || box(map).height > room.height + 1) faults.push("the map is cut off");
    for (const control of all("#map-box :is(button, select)")) {
      if (box(control).top < room.top - 1 || box(control).bottom > room.bottom + 1) faults.push(`${name(control)} is cut off`);
    }
  }

  /** The part of an element that its panes let show. */
  const showing = (element) => {
    const boxes = [element, ...panes.slice(1).filter(
      (pane) => pane.contains(element) && getComputedStyle(pane).overflowY !== "visible" && box(pane).height,
    )].map(box);
    const edge = (side, pick) => pick(...boxes.map((each) => each[side]));
    return { left: edge("left", Math.max), right: edge("right", Math.min), top: edge("top", Math.max), bottom: edge("bottom", Math.min) };
  };
  // Two things lie over others by design: the lecturer's drawer, and a lesson's outcome over its task.
  const inDrawer = (element) => page.matches("[data-mode=present] .drawer-open") && element.closest("#sidebar");
  for (const pane of panes) pane.scrollTo(0, 0);
  const blocks = all(BLOCKS).map((element) => ({ element, ...showing(element) }));
  blocks.forEach((a, i) => {
    for (const b of blocks.slice(i + 1)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      const meant = a.element.contains(b.element) || inDrawer(a.element) !== inDrawer(b.element)
        || (a.element.id === "lesson" && b.element.id === "lesson-outcome");
      if (across > 1 && down > 1 && !meant) faults.push(`${name(a.element)} overlaps ${name(b.element)}`);
    }
  });

  /** Whether a pointer finds the element at each of these shares of its height. */
  const isHit = (element, shares) => {
    const { left, top, width, height } = box(element);
    const whole = element.closest("#plot, #chart-box") ?? element;
    return shares.every((share) => whole.contains(document.elementFromPoint(left + width / 2, top + share * height)));
  };
  const canBeScrolledTo = (element, shares) => isHit(element, shares) || ["center", "start", "end"].some((block) => {
    element.scrollIntoView({ block });
    return isHit(element, shares);
  });
  const hidden = all(FIGURES).filter((figure) => !isHit(figure, [0.03, 0.97]));
  if (inSight) faults.push(...hidden.map((figure) => `${name(figure)} is not wholly in sight`));
  if (inSight) faults.push(...all(".in-lesson #chart-caption").filter((each) => !isHit(each, [0.9])).map(() => "the plot's caption is cut"));
  const underDrawer = (element) => page.matches("[data-mode=present] .drawer-open") && element.closest("#results");
  for (const figure of hidden) {
    if (!underDrawer(figure) && !canBeScrolledTo(figure, [0.03, 0.97])) faults.push(`${name(figure)} cannot be seen whole`);
  }
  for (const control of all(CONTROLS)) {
    if (!underDrawer(control) && !canBeScrolledTo(control, [0.5])) faults.push(`${name(control)} cannot be reached`);
  }
  for (const pane of panes) pane.scrollTo(0, 0);
  return faults;
}
