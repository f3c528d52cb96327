"""How a student solves each built-in lesson, by real input."""


def slide(visitor, key, share):
    box = visitor.slider(key).bounding_box()
    middle = box["y"] + box["height"] / 2
    start = (box["x"] + box["width"] / 2, middle)
    return visitor.drag(start, (box["x"] + share * box["width"], middle))


def walk(visitor, *points):
    visitor.page.wait_for_function("store.picture && !store.picture.stale")
    box = visitor.page.locator("#hand-knob").bounding_box()
    start = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return visitor.drag(start, *(visitor.pixel(*point) for point in points))


def count(visitor):
    visitor.page.wait_for_function("store.picture && !store.picture.stale")
    return visitor.press("+1000 cycles")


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
}


def begin(visitor):
    """Make a guess, if the lesson asks for one."""
    if visitor.page.is_visible("#lesson-answers"):
        visitor.page.click("#lesson-answers button")
    return visitor


def solve(visitor, name):
    SOLUTIONS[name](visitor).page.wait_for_selector('#lesson[data-passed="true"]')
    return visitor
