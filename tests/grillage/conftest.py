from dataclasses import replace

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import Beam, Grillage

SUPPORTS = ("simple", "simple", "fixed", "free")


@pytest.fixture
def one_beam():
    """The mesh of a beam along y = 0.5, of unit plastic moment and stiffness."""

    def build(left="simple", right="simple", length=1.0, pillars=(), **properties):
        beam = replace(Beam(0, 0.5, 1.0), **properties)
        props = tuple((x, 0.5) for x in pillars)
        return mesh_grillage(Grillage((length, 1.0), (beam,), ((left, right), ("simple", "simple")), props))

    return build


@pytest.fixture
def random_mesh():
    """Uneven spacings, strengths and stiffnesses, mixed edges and perhaps a pillar, on a 6 m × 4 m deck."""

    def build(seed, most=3):
        random, size = np.random.default_rng(seed), (6000.0, 4000.0)
        while True:
            beams = tuple(
                Beam(
                    axis,
                    float(slot * size[1 - axis] / 20),
                    1e8 * random.uniform(0.3, 3),
                    1e13 * random.uniform(0.3, 3),
                )
                for axis in (0, 1)
                for slot in random.choice(np.arange(2, 19), random.integers(1, most + 1), replace=False)
            )
            supports = tuple(tuple(random.choice(SUPPORTS, 2).tolist()) for _ in range(2))
            pillars = ((3150.0, beams[0].offset),) * int(random.random() < 0.4)
            try:
                return mesh_grillage(Grillage(size, beams, supports, pillars))
            except InputError:
                continue

    return build
