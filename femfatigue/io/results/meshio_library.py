"""meshio, ready for all the cells that we read."""

from typing import Any


def import_meshio() -> Any:
    import meshio

    # meshio knows this cell in every format, but leaves it out of the table that its meshes are built from.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    return meshio
