"""A teacher's own lesson, and the work that a class hands in for it."""

from islandpump.lessons.work import Result, Work
from tests.scenarios import ROOT

FORMATS = ROOT / "tests" / "formats" / "lessons"
# That of COIN. It stands in hand-ins, so the way to compute it must never change.
STAMP = "dfbf91e6"
COIN = r"""
title = "A coin <b>"
markdown = true
text = "The peak is symmetric."
task = "Pump half an electron."
success = "On average."
scenario = "start.json"
check = [{ label = "Q", quantity = "charge", at_least = 0.49, at_most = 0.51 }]

[predict]
question = 'If $Q = \frac{1}{2}$, a cycle moves…'
choice = [{ text = "Half", reply = "No." }, { text = "One or none", reply = "Yes.", right = true }]

[guide]
goal = "See that Q is a mean."
minutes = 2.5
misconception = "That an electron can be split."
question = "What is the variance?"
answer = '$$\sigma^2 = Q(1-Q)$$'
"""


def write_lesson(folder, text=COIN, name="coin"):
    folder.mkdir(exist_ok=True)
    (folder / "start.json").write_bytes((FORMATS / "start.json").read_bytes())
    (path := folder / f"{name}.toml").write_text(text, "utf-8")
    return path


def work(name, prediction="Half", *, done=True, link="x", stamp=STAMP, **more):
    return Work(name, (Result("coin", "A coin", done, prediction, "", link, stamp),), **more)


def link_of(work):
    return f"http://localhost:5006/#work={work.to_link()}"
