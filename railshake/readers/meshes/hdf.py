"""Opens HDF5 files. h5py is slow to import, so only MED and XDMF files pay for it."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railshake.readers.meshes.draft import MAX_VALUES


def open_hdf(path: Path) -> Any:
    import h5py

    return h5py.File(path, "r", locking=False)


def array_of(dataset: Any) -> NDArray[Any]:
    if dataset.size > MAX_VALUES:
        raise ValueError(f"{dataset.name} has more than {MAX_VALUES:,} values")
    return np.asarray(dataset[()])
