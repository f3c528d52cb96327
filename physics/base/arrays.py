"""Array types shared by the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# In a browser, np.intp and NumPy's default integer have only 32 bits. np.repeat and np.bincount
# refuse anything wider there, so make counts and indices np.intp. The codes of states need 64 bits
# everywhere, so make those np.int64.
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
