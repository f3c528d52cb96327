"""Array types shared by the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# In a browser np.intp and NumPy's default integer have 32 bits. So counts and indices must be
# np.intp, which np.repeat and np.bincount insist on, and codes of states must say np.int64.
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
