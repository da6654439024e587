"""Results in several files, pieces or grids."""

import os

import h5py
import meshio
import numpy as np
import pytest
import pyvista

from femfatigue import InputError
from femfatigue.io.results.files import RESULT_FORMATS, read_mesh_file
from femfatigue.validation.kirsch import grid_cells

POINTS, CELLS = grid_cells("hexahedron", (4, 2, 2), lambda shares: 10 * shares)
STRESS = np.outer(100 + POINTS[:, 0], [1, 0, 0, 0, 0, 0])
MIDDLES = POINTS[CELLS].mean(axis=1)[:, 0]


def part(rows, factor=1.0):
    grid = pyvista.UnstructuredGrid({pyvista.CellType.HEXAHEDRON: CELLS}, POINTS)
    grid["stress"] = factor * STRESS
    return grid.extract_cells(np.flatnonzero(rows))


def assert_whole(file, factor=1.0):
    assert (len(np.unique(file.cells["hexahedron"])), len(file.cells["hexahedron"])) == (
        len(POINTS),
        len(CELLS),
    )
    stress = next(array.values for array in file.arrays if array.name == "stress")
    assert stress[:, 0] == pytest.approx(factor * (100 + file.points[:, 0]))


def test_a_parallel_run_with_ghost_cells(tmp_path):
    for number, (own, ghosts) in enumerate([(MIDDLES < 5, MIDDLES < 7), (MIDDLES > 5, MIDDLES > 3)]):
        piece = part(ghosts)
        piece.cell_data["vtkGhostType"] = (~own[ghosts]).astype(np.uint8)
        piece.save(tmp_path / f"piece{number}.vtu")
    pieces = '<Piece Source="piece0.vtu"/><Piece Source="piece1.vtu"/>'
    (path := tmp_path / "all.pvtu").write_text(
        f"<VTKFile><PUnstructuredGrid>{pieces}</PUnstructuredGrid></VTKFile>"
    )
    assert_whole(read_mesh_file(path))
    assert RESULT_FORMATS.find(path).linked_files(path) == ["piece0.vtu", "piece1.vtu"]
    os.truncate(tmp_path / "piece1.vtu", 900)
    with pytest.raises(InputError, match=r"all\.pvtu: piece1\.vtu: is cut off"):
        read_mesh_file(path)
    (tmp_path / "piece1.vtu").unlink()
    with pytest.raises(InputError, match=r"piece1\.vtu, which is missing"):
        read_mesh_file(path)


def test_a_series_in_parts_whose_steps_have_equal_times(tmp_path):
    lines = []
    for side, rows in enumerate([MIDDLES < 5, MIDDLES > 5]):
        for step, time in enumerate([0.5, 1, 1], start=1):
            part(rows, step).save(tmp_path / f"{step}_{side}.vtu")
            lines.append(f'<DataSet timestep="{time}" part="{side}" file="{step}_{side}.vtu"/>')
    (tmp_path / "all.pvd").write_text(f"<VTKFile>\n<Collection>{''.join(lines)}</Collection>\n</VTKFile>\n")
    for step in (1, 2, 3):
        assert_whole(read_mesh_file(tmp_path / "all.pvd", step), step)


@pytest.mark.parametrize("ending", [".vtm", ".vtkhdf"])
def test_blocks_are_joined_and_named(tmp_path, ending):
    pyvista.MultiBlock({"left": part(MIDDLES < 5), "right": part(MIDDLES > 5)}).save(
        tmp_path / f"all{ending}"
    )
    assert_whole(file := read_mesh_file(tmp_path / f"all{ending}"))
    assert file.points[file.sets["right"], 0].min() == 5


def test_blocks_keep_their_own_stress_and_those_that_move_apart_stay_apart(tmp_path):
    blocks = pyvista.MultiBlock([part(MIDDLES < 5), part(MIDDLES > 5, 3)])
    blocks.save(tmp_path / "all.vtm")
    stress = next(array for array in read_mesh_file(tmp_path / "all.vtm").arrays if array.name == "stress")
    assert {105, 315} <= set(stress.unaveraged["hexahedron"][..., 0].ravel())
    for slip, block in enumerate(blocks):
        block["U"] = np.full((block.n_points, 3), float(slip))
    blocks.save(tmp_path / "all.vtm")
    assert len(read_mesh_file(tmp_path / "all.vtm").points) == len(POINTS) + 9


def test_a_block_without_stress_is_left_out(tmp_path, assess):
    (rigid := part(MIDDLES > 5)).clear_data()
    pyvista.MultiBlock([part(MIDDLES < 5), rigid]).save(tmp_path / "all.vtm")
    result = assess(tmp_path / "all.vtm")
    assert result.mesh["cells"] == {"hexahedron": 8}
    assert "elements-without-stress" in {note.code for note in result.notes}


def test_a_series_in_one_vtkhdf_file(tmp_path):
    part(MIDDLES > 0).save(path := tmp_path / "all.vtkhdf")
    with h5py.File(path, "a") as file:
        root = file["VTKHDF"]
        for group in ("PointData", "CellData", "FieldData"):
            root.pop(group, None)
        root["PointData/stress"] = np.vstack([STRESS, 2 * STRESS])
        steps = root.create_group("Steps")
        steps.attrs["NSteps"], steps["Values"], steps["NumberOfParts"] = 2, [0.5, 1.0], [1, 1]
        for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
            steps[name] = [0, 0]
        steps["PointDataOffsets/stress"] = [0, len(POINTS)]
    assert_whole(read_mesh_file(path, 1))
    assert_whole(read_mesh_file(path), 2)


def test_xdmf_tags_of_faces_are_groups_and_those_of_cells_materials(solved, tmp_path):
    file = read_mesh_file(solved / "fx_tags.xdmf")
    assert np.ptp(file.points[file.sets["facets_1"]], axis=0).min() == 0
    meshio.write(
        tmp_path / "a.xdmf", meshio.Mesh(POINTS, [("hexahedron", CELLS)], {"S": STRESS}), data_format="XML"
    )
    item = '<DataItem Dimensions="{}">{}</DataItem>'.format
    nodes, parts = (" ".join(map(str, each.ravel())) for each in (CELLS[::-1], 1 + (MIDDLES[::-1] > 5)))
    tags = (
        f'<Grid><Topology TopologyType="Hexahedron">{item("16 8", nodes)}</Topology>'
        f'<Attribute Name="parts" Center="Cell">{item("16 1", parts)}</Attribute></Grid>'
    )
    (tmp_path / "a.xdmf").write_text(
        (tmp_path / "a.xdmf").read_text().replace("</Domain>", tags + "</Domain>")
    )
    assert np.array_equal(read_mesh_file(tmp_path / "a.xdmf").materials["hexahedron"], 1 + (MIDDLES > 5))


def test_xdmf_without_its_arrays(solved, tmp_path):
    (tmp_path / "a.xdmf").write_text((solved / "fx_tags.xdmf").read_text())
    with pytest.raises(InputError, match=r"fx_tags\.h5, which is missing"):
        read_mesh_file(tmp_path / "a.xdmf")


@pytest.mark.parametrize(
    ("others", "stress"),
    [
        (["LE", "PE"], "S"),
        (["elastic_strain", "EPSI_NOEU"], "cauchy"),
        (["GreenLagrangeStrain", "velocity_gradient"], "sigma"),
        (["epsilon"], "constrained_steps"),
    ],
)
def test_the_stress_is_known_among_other_tensors(tmp_path, assess, others, stress):
    data = dict.fromkeys(others, STRESS / 2e5) | {stress: STRESS}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(POINTS, [("hexahedron", CELLS)], data))
    assert assess(tmp_path / "a.vtu").sources[0].field == stress
