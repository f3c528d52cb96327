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


SOLUTIONS = {
    "tunnelling": lambda v: walk(v, (-6, 0.01)),
    "staircase": lambda v: slide(v, "delta_1", 0.1),
    "blockade": lambda v: slide(v, "E_C", 0.26),
    "triple-point": lambda v: walk(v, (-6, 6), (-6, -5), (6, -6), (6, 6)),
    "adiabatic": lambda v: slide(v, "omega", 0.6),
    "area": lambda v: v.drag(v.handle("corner", 2), v.pixel(6, -5)),
    "direction": lambda v: v.drag(v.pixel(4, 0), v.pixel(-4, 0)),
    "one-electron": lambda v: v.drag(v.handle("corner", 2), v.pixel(8.8, 8.8)),
    "peristaltic": lambda v: v.drag(v.handle("corner", 1), v.pixel(7, 0)),
    "renormalization": lambda v: slide(v, "delta_1", 0.43),
    "asymmetry": lambda v: slide(v, "alpha_1", 0.2),
    "honeycomb": lambda v: v.drag(v.pixel(5, 5), v.pixel(-5, -5)),
    "heat": lambda v: v.type("E_C", 5).type("size", 5),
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
