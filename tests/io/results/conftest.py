"""solver_files.tar.xz holds small results that other programs wrote.

The .frd files are CalculiX 2.20's, mostly with their decks; salome_*.med are MEDCoupling's; fx_* are
DOLFINx's. The two in pybaqus/ are Abaqus 2023's, from the tests of cristobaltapia/pybaqus (MIT licence,
beside them). The .rmed and the other .vtu files were written from their formats' layouts.
"""

import tarfile
from pathlib import Path

import numpy as np
import pytest

from femfatigue import run_case


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    with tarfile.open(Path(__file__).with_name("solver_files.tar.xz")) as archive:
        for member in archive:
            (folder / member.name).parent.mkdir(exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


@pytest.fixture(scope="session")
def assess():
    def run(path, **keys):
        usual = {} if "sites" in keys else {"hot_spots": 1, "notch": {"methods": ["peak"]}}
        return run_case({"analysis": "imported", "file": path, **usual, **keys})

    return run


@pytest.fixture(scope="session")
def peak():
    """The principal stress of the largest size, with its sign, in a result or among tensors."""

    def of(source):
        tensors = source if isinstance(source, np.ndarray) else source.model.stress_field.nodal[0]
        tensors = tensors[~np.isnan(tensors).any(axis=-1)]
        principal = np.linalg.eigvalsh(tensors[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).ravel()
        return principal[np.abs(principal).argmax()]

    return of
