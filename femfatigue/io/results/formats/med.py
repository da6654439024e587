"""MED files of Code_Aster and Salome."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import (
    MeshFile,
    ResultFormat,
    by_kind,
    cell_dimension,
    highest_dimension,
)
from femfatigue.io.results.hdf5 import open_hdf5, text_of
from femfatigue.io.results.med import shells
from femfatigue.io.results.med.fields import KINDS, FieldReader, Part, labels_of
from femfatigue.io.results.names import names_a_displacement
from femfatigue.io.results.steps import Choose, Frame
from femfatigue.notes import assumption, warning

_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")  # as Code_Aster writes it
_NO_STEP = -1


def read_med(path: Path, choose: Choose) -> MeshFile:
    with open_hdf5(path, "MED", "ENS_MAA") as file:
        name, fields = _mesh_and_fields(file)
        mesh = file["ENS_MAA"][name]
        is_from_meshio = "meshio" in text_of(mesh.attrs.get("DES", b""))
        width = int(mesh.attrs.get("ESP", mesh.attrs["DIM"]))
        mesh = mesh if "NOE" in mesh else next(iter(mesh.values()))
        points = np.ascontiguousarray(mesh["NOE/COO"][()].reshape(width, -1).T, float)
        blocks = dict(_blocks(mesh))
        cells = {
            kind: np.ascontiguousarray(block["NOD"][()].reshape(-1, block["NOD"].attrs["NBR"]).T, np.int64)
            - 1
            for kind, block in blocks.items()
        }
        families = {
            kind: _column(blocks[kind], "FAM", np.zeros(len(each), int)) for kind, each in cells.items()
        }
        reader = FieldReader(file, len(points), cells, is_from_meshio)
        steps = _chosen_steps(fields, choose)
        content = MeshFile(
            format="MED",
            points=points,
            cells=cells,
            arrays=tuple(array for each, step in steps.items() for array in reader.arrays(each, step)),
            sets=_groups(
                file.get(f"FAS/{name}", {}), _column(mesh["NOE"], "FAM", np.zeros(0, int)), cells, families
            ),
            order=_ORDER,
        )
        numbers = {
            kind: _column(blocks[kind], "NUM", np.arange(len(each)) + 1) for kind, each in cells.items()
        }
        return _with_shells(content, reader, steps, numbers, families)


def _column(group: Any, name: str, default: Ints) -> Ints:
    return np.asarray(group[name][()]) if name in group else default


def _mesh_and_fields(file: Any) -> tuple[str, dict[str, Any]]:
    fields = dict(file.get("CHA", {}))
    if fields and file["INFOS_GENERALES"].attrs["MAJ"] < 3:
        raise InputError("is of MED version 2, which is not supported. Convert it with medimport.")
    meshes = list(file["ENS_MAA"])
    used = {text_of(field.attrs.get("MAI", b"")) for field in fields.values()}
    chosen = [name for name in meshes if name in used] or meshes
    if len(chosen) != 1:
        raise InputError(f"holds {len(chosen)} meshes ({', '.join(chosen)}). Write one result to each file.")
    return chosen[0], fields


def _blocks(mesh: Any) -> Iterator[tuple[str, Any]]:
    for code, block in mesh.get("MAI", {}).items():
        if code not in KINDS:
            raise InputError(f"has cells of MED's type {code}, such as polyhedra, which are not supported.")
        yield KINDS[code], block


def _key(step: Any) -> tuple[int, int, float]:
    """Its order number, iteration and time. A field need not have the steps of the others."""
    name = step.name.rpartition("/")[2]
    number, iteration = (
        step.attrs[key] if key in step.attrs else name[at : at + 20] for key, at in (("NDT", 0), ("NOR", 20))
    )
    return int(number), int(iteration), float(step.attrs.get("PDT", 0.0))


def _chosen_steps(fields: Mapping[str, Any], choose: Choose) -> dict[str, Any]:
    """The group of each field that has values in the chosen step, or in no step at all."""
    steps = {name: {_key(step): step for step in field.values()} for name, field in fields.items()}
    every = sorted({key for own in steps.values() for key in own})
    keys = [key for key in every if key[0] != _NO_STEP] or every
    modes = {key for name, own in steps.items() if _are_modes(name, own) for key in own}
    frames = [
        Frame(at, value=key[2], kind="mode" if key in modes else "load") for at, key in enumerate(keys, 1)
    ]
    if not frames:
        return {}
    chosen = keys[choose(frames)]
    return {
        name: step
        for name, own in steps.items()
        for key, step in own.items()
        if key == chosen or key not in keys
    }


def _are_modes(name: str, steps: Mapping[tuple[int, int, float], Any]) -> bool:
    """MED does not mark them. Code_Aster scales each to a largest component of 1, and gives it a time."""
    if not names_a_displacement(name) or not all(
        time and "NOE" in step for (*_, time), step in steps.items()
    ):
        return False
    if "mode" in name.lower().replace("model", ""):
        return True
    sizes = (max(np.abs(each["CO"][()]).max() for each in step["NOE"].values()) for step in steps.values())
    return len(steps) > 1 and all(abs(size - 1) < 1e-9 for size in sizes)


def _groups(
    tables: Any, of_nodes: Ints, cells: Mapping[str, Ints], of_cells: Mapping[str, Ints]
) -> dict[str, Ints]:
    """Each node and cell is in one family, and each family in any number of groups."""
    members = []
    for table in ("NOEUD", "ELEME"):
        for family in (each for each in tables.get(table, {}).values() if "GRO" in each):
            number = family.attrs["NUM"]
            parts = (nodes[of_cells[kind] == number].ravel() for kind, nodes in cells.items())
            rows = np.flatnonzero(of_nodes == number) if table == "NOEUD" else np.concatenate(list(parts))
            members += [(text_of(name.tobytes()).strip(), rows) for name in family["GRO/NOM"][()]]
    return {name: np.unique(rows) for name, rows in by_kind(members).items()}


def _with_shells(
    content: MeshFile,
    reader: FieldReader,
    steps: Mapping[str, Any],
    numbers: Mapping[str, Ints],
    families: Mapping[str, Ints],
) -> MeshFile:
    def fields_with(wanted: tuple[str, ...]) -> Iterator[dict[str, Part]]:
        for step in steps.values():
            if set(wanted) <= set(labels := labels_of(step.parent)):
                yield shells.columns(reader.parts(step), labels, wanted)

    surfaces = [kind for kind in content.cells if cell_dimension(kind) == 2]
    has_layers = any("ASTER_SP" in name for name in reader.file.get("GAUSS", ()))
    sections = {
        kind: part for each in fields_with(shells.FORCES) for kind, part in each.items() if part.at_nodes
    }
    layered = fields_with(shells.STRESSES) if has_layers else ()
    stresses = {kind: part for each in layered for kind, part in each.items() if part.sub_points > 1}
    movements = [each[""].values[:, 0] for each in fields_with(shells.MOVEMENTS) if "" in each]
    marks, results = {}, []
    for kind in surfaces:
        parts = [each[kind] for each in (sections, stresses) if kind in each]
        if parts:
            marks[kind] = np.asarray(~np.isnan(parts[0].values).all(axis=(1, 2)))
            rows = marks[kind]
            own = [
                replace(each[kind], values=each[kind].values[rows]) if kind in each else None
                for each in (sections, stresses)
            ]
            results.append(
                shells.shell_results(
                    kind,
                    np.pad(content.points, ((0, 0), (0, 3 - content.points.shape[1]))),
                    content.cells[kind][rows],
                    numbers[kind][rows],
                    families[kind][rows],
                    own[0],
                    own[1],
                    movements[0] if len(movements) == 1 else None,
                )
            )
        elif (movements or sections) and highest_dimension(content.cells) == 2:
            marks[kind] = np.ones(len(content.cells[kind]), bool)
    if not results:
        return replace(content, is_shell=marks)
    how = "The displacements agree with that." if len(movements) == 1 else "Write DEPL to have that checked."
    notes = [
        assumption("shell-axes", f"The shells' x axis is taken as the projection of a global axis. {how}")
    ]
    if lost := sum(
        int(np.isnan(each.top if each.forces is None else each.forces).any(axis=(1, 2)).sum())
        for each in results
    ):
        text = f"The axes of {lost:,} shells are not known, so they have no results. Leave ANGL_REP out."
        notes.append(warning("shell-axes-unknown", text))
    return replace(content, is_shell=marks, shells=tuple(results), notes=tuple(notes))


FORMAT = ResultFormat(title="MED", endings=(".med", ".rmed"), read=read_med)
