"""Each format's order of components, steps and sets, and what happens to damaged files."""

from copy import deepcopy
from xml.etree import ElementTree

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
import pyvista

from femfatigue import InputError, run_case
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.validation.kirsch import grid_cells, write_result
from femfatigue.validation.sources.imports import FORMATS

TENSOR = np.array([[110.0, 12, 13], [12, 220, 23], [13, 23, 330]])
IN_OUR_ORDER = [110, 220, 330, 12, 23, 13]
POINTS, CELLS = grid_cells("hexahedron", (2, 2, 2), lambda shares: 10 * shares)


def everywhere(row, count=len(POINTS)):  # noqa: B008
    return np.tile(np.array(row, dtype=float), (count, 1))


def read(path, **keys):
    return run_case(
        {"analysis": "imported", "file": path, "hot_spots": 1, "notch": {"methods": ["peak"]}, **keys}
    )


def tensor_of(result):
    return result.model.stress_field.stress(np.array([[3.0, 4, 6]]))[0, 0]


def write(path, **data):
    meshio.write(
        path, meshio.Mesh(POINTS, [("hexahedron", CELLS)], **data), "gmsh" if path.suffix == ".msh" else None
    )
    return path


@pytest.mark.parametrize(
    ("ending", "row"),
    [
        (".vtu", [110, 220, 330, 12, 23, 13]),
        (".vtk", [110, 220, 330, 12, 23, 13]),
        (".vtu", TENSOR.ravel()),
        (".xdmf", [110, 12, 13, 220, 23, 330]),
        (".xdmf", TENSOR.ravel()),
        (".med", [110, 220, 330, 12, 13, 23]),
        (".msh", TENSOR.ravel()),
        (".e", [110, 220, 330, 12, 23, 13]),
    ],
)
def test_six_different_components_at_nodes_and_in_cells(tmp_path, ending, row):
    result = read(write(tmp_path / f"nodes{ending}", point_data={"S": everywhere(row)}))
    assert tensor_of(result) == pytest.approx(IN_OUR_ORDER)
    assert result.sites["hot_spot_1"]["peak"].stress == pytest.approx(np.linalg.eigvalsh(TENSOR)[-1])
    if ending != ".e":  # meshio writes no cell data there
        path = write(tmp_path / f"cells{ending}", cell_data={"S": [everywhere(row, len(CELLS))]})
        assert tensor_of(read(path)) == pytest.approx(IN_OUR_ORDER)


def test_the_case_overrides_the_order_and_the_result_states_it(tmp_path):
    path = write(tmp_path / "abaqus.vtu", point_data={"S": everywhere([110, 220, 330, 12, 13, 23])})
    result = read(path, components="S11 S22 S33 S12 S13 S23")
    assert tensor_of(result) == pytest.approx(IN_OUR_ORDER)
    assert result.to_dict()["sources"][0]["components"] == ["xx", "yy", "zz", "xy", "xz", "yz"]
    assert any("xx yy zz xy xz yz (given in the case)" in text for text in result.assumptions)


def test_names_of_components_in_the_file_decide(tmp_path):
    grid = pyvista.from_meshio(meshio.Mesh(POINTS, [("hexahedron", CELLS)]))
    grid["S"] = everywhere([110, 220, 330, 23, 13, 12])
    for index, name in enumerate(["S11", "S22", "S33", "S23", "S13", "S12"]):
        grid.GetPointData().GetArray("S").SetComponentName(index, name)
    grid.save(tmp_path / "named.vtu")
    assert tensor_of(read(tmp_path / "named.vtu")) == pytest.approx(IN_OUR_ORDER)
    labels = {"med:nom": [["SIXX", "SIYY", "SIZZ", "SIYZ", "SIXZ", "SIXY"]]}
    path = write(tmp_path / "named.med", point_data={"SIGM_NOEU": grid["S"]}, field_data=labels)
    assert tensor_of(read(path)) == pytest.approx(IN_OUR_ORDER)


@pytest.mark.parametrize(
    "names",
    [
        "SXY SX SY SZ SYZ SXZ",
        "S.S12 S.S11 S.S22 S.S33 S.S23 S.S13",
        "tau_xy sigma_x sigma_y sigma_z tau_yz tau_zx",
    ],
)
def test_one_array_for_each_component(tmp_path, names):
    data = dict(zip(names.split(), everywhere([12, 110, 220, 330, 23, 13]).T, strict=True))
    data |= {name: np.ones(len(POINTS)) for name in ("S1", "S2", "S3")}
    assert tensor_of(read(write(tmp_path / "apart.vtu", point_data=data))) == pytest.approx(IN_OUR_ORDER)


def test_exodus_as_vtk_writes_it(tmp_path):
    from vtkmodules.vtkIOExodus import vtkExodusIIWriter

    points, cells = grid_cells("hexahedron20", (2, 2, 2), lambda shares: 10 * shares)
    grid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_HEXAHEDRON: cells}, points)
    # This writer names six components XX, XY, XZ, YY, YZ, ZZ.
    grid.point_data["stress"] = np.outer(points[:, 2] ** 2 / 36, TENSOR[np.triu_indices(3)])
    writer = vtkExodusIIWriter()
    writer.SetFileName(str(tmp_path / "vtk.exo"))
    writer.SetInputData(grid)
    writer.Write()
    assert tensor_of(read(tmp_path / "vtk.exo")) == pytest.approx(IN_OUR_ORDER, rel=1e-5)
    whole = (tmp_path / "vtk.exo").read_bytes()
    (tmp_path / "vtk.exo").write_bytes(whole[:-400])
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path / "vtk.exo")


def test_exodus_steps_element_variables_and_sets(tmp_path):
    path = write(tmp_path / "moose.e", point_sets={"top": np.flatnonzero(POINTS[:, 2] == 10)})
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("num_elem_var", 6)
        names = file.createVariable("name_elem_var", "S1", ("num_elem_var", "len_string"))
        for index, (name, value) in enumerate(
            zip(["xx", "xy", "xz", "yy", "yz", "zz"], TENSOR[np.triu_indices(3)], strict=True)
        ):
            names[index] = np.frombuffer(f"stress_{name}".encode().ljust(33, b"\0"), "S1")
            values = file.createVariable(
                f"vals_elem_var{index + 1}eb1", "f8", ("time_step", "num_el_in_blk1")
            )
            values[:] = np.outer([0, 1], np.full(len(CELLS), value))
    result = read(path, sites=[{"name": "top", "group": "top"}])
    assert tensor_of(result) == pytest.approx(IN_OUR_ORDER)
    assert result.places["top"].position[2] == pytest.approx(10)
    with pytest.raises(InputError, match="no stress anywhere in step 1"):
        read(path, step=1)
    with pytest.raises(InputError, match="no step 3"):
        read(path, step=3)


def test_cells_with_their_own_nodes_are_averaged(tmp_path):
    ripple = np.where(POINTS[CELLS].mean(axis=1)[:, 0] < 5, 0.9, 1.1).repeat(8)
    data = {"S": np.outer(ripple, IN_OUR_ORDER)}
    apart = meshio.Mesh(POINTS[CELLS.ravel()], [("hexahedron", np.arange(64).reshape(8, 8))], data)
    meshio.write(tmp_path / "apart.vtu", apart)
    field = read(tmp_path / "apart.vtu").model.stress_field
    assert field.stress(np.array([[5.0, 4, 6]]))[0, 0] == pytest.approx(IN_OUR_ORDER)


def test_a_legacy_text_file_that_ends_in_its_stresses_is_refused(tmp_path, capfd):
    path = tmp_path / "text.vtk"
    meshio.write(
        path, meshio.Mesh(POINTS, [("hexahedron", CELLS)], {"S": everywhere(IN_OUR_ORDER)}), binary=False
    )
    assert tensor_of(read(path)) == pytest.approx(IN_OUR_ORDER)
    path.write_bytes(path.read_bytes()[:-40])
    capfd.readouterr()
    with pytest.raises(InputError, match="cut off"):
        read(path)
    assert capfd.readouterr().err == ""


def test_calculix_nodes_without_stress_are_not_read_as_zeros(tmp_path):
    write_result(
        tmp_path / "set.frd", POINTS, "hexahedron", CELLS, np.multiply.outer(POINTS[:, 0] < 9, TENSOR)
    )
    result = read(tmp_path / "set.frd")
    assert "4 elements have nodes without any stress" in result.warnings[0]
    assert np.isnan(result.model.stress_field.stress(np.array([[7.0, 4, 6]]))).all()


def test_xdmf_with_one_series_for_each_field(tmp_path):
    with meshio.xdmf.TimeSeriesWriter(tmp_path / "two.xdmf", data_format="XML") as writer:
        writer.write_points_cells(POINTS, [("hexahedron", CELLS)])
        writer.write_data(0, point_data={"sigma": everywhere(TENSOR.ravel())})
    tree = ElementTree.parse(tmp_path / "two.xdmf")
    second = deepcopy(tree.find(".//Grid[@CollectionType]"))
    second.find(".//Attribute").set("Name", "other")
    tree.find("Domain").append(second)
    tree.write(tmp_path / "two.xdmf")
    assert tensor_of(read(tmp_path / "two.xdmf", field="sigma")) == pytest.approx(IN_OUR_ORDER)


def test_an_xdmf_time_series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("series.xdmf") as writer:
        writer.write_points_cells(POINTS, [("hexahedron", CELLS)])
        for time in (1, 2):
            writer.write_data(time, point_data={"sigma": time * everywhere(TENSOR.ravel())})
    assert tensor_of(read("series.xdmf", step=1)) == pytest.approx(IN_OUR_ORDER)
    assert tensor_of(read("series.xdmf")) / 2 == pytest.approx(IN_OUR_ORDER)


@pytest.mark.parametrize("support", ["NOE", "MAI"])
def test_med_as_meshio_writes_values_at_element_nodes_and_at_gauss_points(tmp_path, support):
    scale = POINTS[CELLS][..., 2:] / 6 if support == "NOE" else np.tile([[0.5], [1.5]], (len(CELLS), 4, 1))
    path = write(tmp_path / "aster.med", cell_data={"SIEF": [scale * [110, 220, 330, 12, 13, 23]]})
    with h5py.File(path, "a") as file:
        (step,) = file["CHA/SIEF"].values()
        if f"{support}.HE8" not in step:
            step.move(next(iter(step)), f"{support}.HE8")
    assert tensor_of(read(path)) == pytest.approx(IN_OUR_ORDER)


@pytest.mark.parametrize("kind", ["NodeData", "ElementNodeData"])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_gmsh_views_with_tags_in_any_order(tmp_path, kind, version):
    tags = 5 + 3 * np.random.default_rng(0).permutation(len(POINTS))
    values = np.outer(POINTS[:, 2] / 6, TENSOR.ravel())
    with gmsh_model({"Mesh.MshFileVersion": version, "Mesh.PreserveNumberingMsh2": 1}) as gmsh:
        volume, elements = gmsh.model.addDiscreteEntity(3), np.arange(len(CELLS)) + 1
        gmsh.model.mesh.addNodes(3, volume, tags, POINTS.ravel())
        gmsh.model.mesh.addElementsByType(volume, 5, elements, tags[CELLS].ravel())
        view = gmsh.view.add("stress")
        owners, data = (tags, values) if kind == "NodeData" else (elements, values[CELLS])
        gmsh.view.addHomogeneousModelData(view, 0, "femfatigue", kind, owners, data.ravel(), numComponents=9)
        gmsh.view.write(view, str(tmp_path / "view.msh"))
    assert tensor_of(read(tmp_path / "view.msh")) == pytest.approx(IN_OUR_ORDER)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_cut_off_or_foreign_file_is_named(cli, tmp_path, ending):
    path = tmp_path / f"part{ending}"
    write_result(path, POINTS, "hexahedron", CELLS, np.tile(TENSOR, (len(POINTS), 1, 1)))
    (tmp_path / "case.toml").write_text(f'analysis = "imported"\nfile = "{path.name}"\n')
    whole = path.read_bytes()
    for content in (
        b"",
        b"not a mesh\n",
        *(whole[: int(share * len(whole))] for share in (0.1, 0.4, 0.7, 0.97)),
    ):
        path.write_bytes(content)
        done = cli("run", "case.toml", "--json")
        assert (done.status, done.out) == (2, "")
        assert path.name in done.err
        assert "Traceback" not in done.err


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {"temperature": np.ones(27), "mises": np.ones(27)},
            r"no stress field.*temperature \(1\), mises \(1\)",
        ),
        ({"strain": everywhere(IN_OUR_ORDER)}, r"no stress field.*strain \(6\)"),
        ({"S": everywhere(IN_OUR_ORDER), "S2": everywhere(IN_OUR_ORDER)}, "several fields.*S, S2"),
        (
            {"S": np.where(POINTS[:, :1] == 10, np.nan, IN_OUR_ORDER)},
            r"NaN or infinite at 9 of 27 nodes.*\[10, 0, 0\]",
        ),
        ({"U": POINTS}, r"needs a \[material\]"),
    ],
)
def test_unusable_fields(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path / "part.vtu", point_data=data))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("pyramid", [[0, 1, 4, 3, 13]]), "unsupported cells: 1 of pyramid"),
        (("line", [[0, 1]]), "unsupported cells"),
        (("triangle", [[0, 1, 3], [1, 3, 13]]), "Shell models"),
    ],
)
def test_unsupported_cells(tmp_path, cells, message):
    meshio.write(
        tmp_path / "part.vtu", meshio.Mesh(POINTS, [cells], point_data={"S": everywhere(IN_OUR_ORDER)})
    )
    with pytest.raises(InputError, match=message):
        read(tmp_path / "part.vtu")


@pytest.mark.parametrize("kind", ["hexahedron", "tetra10", "hexahedron20"])
def test_xdmf_with_vertices_and_lines_beside_any_cell(tmp_path, kind):
    points, cells = grid_cells(kind, (2, 2, 2), lambda shares: 10 * shares)
    blocks = [("vertex", cells[:2, :1]), ("line", cells[:3, :2]), (kind, cells)]
    stress = {"S": np.tile(TENSOR.ravel(), (len(points), 1))}
    meshio.write(tmp_path / "mixed.xdmf", meshio.Mesh(points, blocks, point_data=stress))
    result = read(tmp_path / "mixed.xdmf")
    assert result.mesh["cells"] == {kind: len(cells)}
    assert tensor_of(result) == pytest.approx(IN_OUR_ORDER)
