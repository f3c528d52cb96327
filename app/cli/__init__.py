"""The islandpump command."""

import os

# The matrices are small: extra BLAS threads only spin, and take the cores from other visitors.
# This must come before NumPy is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from .arguments import main

__all__ = ["main"]
