"""How a student solves each built-in lesson, by mouse and by keys alone."""

from tests.browser.visitor import in_sight


def slide(visitor, key, share):
    box = visitor.slider(key).bounding_box()
    middle = box["y"] + box["height"] / 2
    start = (box["x"] + box["width"] / 2, middle)
    return visitor.drag(start, (box["x"] + share * box["width"], middle))


def walk(visitor, *points):
    box = ready(visitor).page.locator("#hand-knob").bounding_box()
    start = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return visitor.drag(start, *(visitor.pixel(*point) for point in points))


def count(visitor):
    return ready(visitor).press("+1000 cycles")


def play_fast(visitor):
    return visitor.tab_to("#speed").keys("End").tab_to("#play").keys("Enter")


def climb(visitor, share):
    """Drag the staircase's dot to this share of its axis."""
    visitor.chart()
    box = visitor.page.locator("#stair-slider").bounding_box()
    middle = box["y"] + box["height"] / 2
    return visitor.drag(*((box["x"] + at * box["width"], middle) for at in (0.9, share)))


SOLUTIONS = {
    "why": lambda v: v.type("frequency", 7),
    "tunnelling": lambda v: walk(v, (-6, 0.01)),
    "staircase": lambda v: climb(v, 0.1),
    "blockade": lambda v: slide(v, "temperature", 0.4),
    "triple-point": lambda v: walk(v, (-6, 6), (-6, -5), (6, -6), (6, 6)),
    "adiabatic": lambda v: slide(v, "omega", 0.6),
    "area": lambda v: v.drag(v.handle("corner", 2), v.pixel(6, -5)),
    "direction": lambda v: v.drag(v.pixel(4, 0), v.pixel(-4, 0)),
    "one-electron": lambda v: v.drag(v.handle("corner", 2), v.pixel(8.8, 8.8)),
    "peristaltic": lambda v: v.drag(v.handle("corner", 1), v.pixel(7, 0)),
    "renormalization": lambda v: slide(v, "delta_1", 0.43),
    "asymmetry": lambda v: slide(v, "alpha_1", 0.2),
    "honeycomb": lambda v: v.drag(v.pixel(5, 5), v.pixel(-5, -5)),
    "heat": lambda v: v.type("temperature", 300),
    "single-electrons": count,
    "too-fast": lambda v: slide(v, "omega", 0.87),
    "turnstile": lambda v: v.drag(v.pixel(3e-3, 0), v.pixel(3e-3, 2e-4)).type("amplitude_0", 4),
    "arrows": lambda v: play_fast(v.drag(v.pixel(0, 0), v.pixel(0, 9.5))),
}


def arrows(visitor, selector, **presses):
    """Tab to an element, and take so many long steps in each direction."""
    visitor.tab_to(selector)
    for direction, times in presses.items():
        visitor.keys(f"Shift+Arrow{direction.title()}", times)
    return visitor


def slider(key):
    return f'[data-key="{key}"] [type=range]'


def enter(visitor, key, value):
    visitor.tab_to(f'[data-key="{key}"] [type=text]').page.keyboard.type(str(value))
    return visitor.keys("Enter")


def ready(visitor):
    visitor.page.wait_for_function("store.picture && !store.picture.stale")
    return visitor


CORNER = ".corner[tabindex]"
BY_KEYS = {
    "why": lambda v: enter(v, "frequency", 7),
    "tunnelling": lambda v: arrows(ready(v), "#hand-knob", left=5),
    "staircase": lambda v: v.tab_to("#stair-slider").keys("PageDown", 8),
    "blockade": lambda v: v.tab_to(slider("temperature")).keys("PageDown", 4),
    "triple-point": lambda v: arrows(ready(v), "#hand-knob", left=4, down=5, right=5, up=5),
    "adiabatic": lambda v: v.tab_to(slider("omega")).keys("PageDown", 4),
    "area": lambda v: arrows(v, CORNER, up=5),
    "direction": lambda v: arrows(v, "#surface", left=6),
    "one-electron": lambda v: arrows(v, CORNER, up=6, right=6),
    "peristaltic": lambda v: arrows(v, CORNER, up=7, right=5),
    "renormalization": lambda v: enter(v, "delta_1", -1.5),
    "asymmetry": lambda v: v.tab_to(slider("alpha_1")).keys("PageDown", 5),
    "honeycomb": lambda v: arrows(v, "#surface", left=4, down=4),
    "heat": lambda v: enter(v, "temperature", 300),
    "single-electrons": lambda v: ready(v).tab_to("#many").keys("Enter"),
    "too-fast": lambda v: v.tab_to(slider("omega")).keys("ArrowRight", 27),
    "turnstile": lambda v: enter(enter(v, "bias", 0.2), "amplitude_0", 4),
    "arrows": lambda v: play_fast(arrows(v, "#surface", up=8)),
}


def begin(visitor):
    """Make a guess, if the lesson asks for one."""
    if visitor.page.is_visible("#lesson-answers"):
        visitor.page.click("#lesson-answers button")
    return visitor


def solve(visitor, name):
    SOLUTIONS[name](visitor).page.wait_for_selector('#lesson[data-passed="true"]')
    return visitor


def passed(visitor):
    return visitor.page.get_attribute("#lesson", "data-passed") == "true"


def take_course(visitor, by_keys=False):
    """Each built-in lesson must start unsolved, and lead to the next once it is solved."""
    page = visitor.page

    def choose(selector):
        return visitor.tab_to(selector).keys("Enter") if by_keys else page.click(selector)

    choose("#lessons")
    choose("#lesson-list a")
    for name, solution in (BY_KEYS if by_keys else SOLUTIONS).items():
        assert visitor.settle().page.evaluate("store.page.lesson.name") == name
        assert page.evaluate("store.exact.verdict.openings === store.page.openings")
        assert page.evaluate("document.activeElement.id") == "lesson"
        assert not passed(visitor), name
        assert page.locator("#notices li").count() == 0
        assert page.locator("#lesson-title").bounding_box()["height"] < 45
        if page.is_visible("#lesson-answers"):
            choose("#lesson-answers button")
        solution(visitor).page.wait_for_selector('#lesson[data-passed="true"]')
        assert all(in_sight(page, part) for part in ("#lesson-text", "#lesson-next")), name
        choose("#lesson-next")
    return visitor
