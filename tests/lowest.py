"""Prints requirements: each dependency at its lower bound, and the tools that tests need."""

import re
import tomllib
from pathlib import Path


def lowest(requirement):
    found = re.match(r"([\w.-]+)[^;]*>=\s*([\w.]+)", requirement)
    if not found:
        raise SystemExit(f"pyproject.toml must give {requirement!r} a lower bound.")
    return f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8")
    declared = tomllib.loads(text)
    project = declared["project"]
    extras = project["optional-dependencies"]
    # Type stubs ask for recent versions of their packages.
    tools = [t for t in extras["test"] + extras["dev"] if not re.search("stubs|types-", t)]
    bounded = [*declared["build-system"]["requires"], *project["dependencies"]]
    print(*map(lowest, bounded), *tools, sep="\n")
