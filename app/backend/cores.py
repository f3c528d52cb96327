"""How many cores this process may use, which in a container is fewer than the machine has."""

import math
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The least of the affinity mask and every cgroup's CPU limit, rounded up."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _limits(root))])


def _limits(root: Path) -> Iterator[float]:
    for line in _read(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # A parent's limit binds too. A container may see its own group as the topmost folder.
        group = Path(path.lstrip("/"))
        for part in (group, *group.parents):
            if controllers:
                folder = root / "sys/fs/cgroup/cpu" / part
                words = [_read(folder / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
            else:
                words = _read(root / "sys/fs/cgroup" / part / "cpu.max").split()
            # No limit reads as -1 in version 1, and as "max" in version 2.
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                yield int(words[0]) / int(words[1])


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
