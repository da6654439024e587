"""Abaqus's types of element, and the places of their integration points."""

import re
from itertools import product

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.io.results.content import CORNERS, cell_family
from femfatigue.io.results.gauss_points import extrapolation, natural_nodes

_SOLIDS = {
    4: "tetra",
    5: "pyramid",
    6: "wedge",
    8: "hexahedron",
    10: "tetra10",
    15: "wedge15",
    20: "hexahedron20",
}
_SURFACES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
_TRIANGLE = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
_NEAR, _FAR = (5 - 5**0.5) / 20, (5 + 3 * 5**0.5) / 20


def is_shell(name: str) -> bool:
    return bool(re.match(r"S(\d|TRI|C\d)|M3D", name))


def kind_of(name: str, nodes: int) -> str | None:
    """None for a beam, a spring and the like."""
    if re.match(r"C3D|SC\d|CSS", name):
        return _SOLIDS.get(nodes, f"{name} of {nodes} nodes")
    return _SURFACES.get(nodes) if is_shell(name) or re.match(r"CP[SE]\d|CAX\d", name) else None


def from_integration_points(kind: str, count: int) -> Floats | None:
    """(nodes, points). In a box the first coordinate runs fastest; a simplex follows its corners."""
    family = cell_family(kind)
    if family not in CORNERS or kind == "quad9":
        return None
    nodes = natural_nodes(kind)
    rules: list[list[tuple[float, ...]]] = []
    for order in (2, 3):
        line = np.polynomial.legendre.leggauss(order)[0].tolist()
        if family in ("quad", "hexahedron"):
            rules.append([each[::-1] for each in product(line, repeat=nodes.shape[1])])
        elif family == "wedge":
            rules.append([(*each, height) for height in line for each in _TRIANGLE])
    if family in ("triangle", "tetra"):
        corners = nodes[: CORNERS[family]]
        rules.append(list(_TRIANGLE) if family == "triangle" else (_NEAR + (_FAR - _NEAR) * corners).tolist())
    points = next((rule for rule in rules if len(rule) == count), None)
    return None if points is None else extrapolation(kind, nodes, np.array(points))
