"""The type of each message between the session and the page's scripts.

They are declared in assets/js/types/wire/, from which `make lint` writes __init__.pyi for mypy.
While the program runs, a message is a plain dict, so each name here stands for `dict`.
"""

# A dataclass as a dict. Under this name mypy knows its keys (.ci/mypy_keys.py).
fields = vars


def __getattr__(name: str) -> type:
    if name.startswith("_"):
        raise AttributeError(name)
    return dict
