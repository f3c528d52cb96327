"""The islandpump dashboard and command line. Only the command is public API."""

import os

# The matrices are small: extra BLAS threads only spin, and take the cores from other visitors.
# This must come before NumPy is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
