"""Results that 0.1.0 misread or refused, with the stresses that their models were loaded to."""

import pytest

from femfatigue import InputError
from femfatigue.io.results.files import read_mesh_file

AT_THE_TOP = {"sites": [{"name": "a", "position": [0, 5, 5]}], "load": {"membrane": 1, "cycles": 1e6}}


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("increments.frd", {"step": 1}, 100),
        ("increments.frd", {"step": 1, "increment": 1}, 25),
        ("increments.frd", {"increment": 2}, 150),
        ("increments.frd", {}, 200),
        ("same_time.frd", {"step": 1}, 100),
        ("same_time.frd", {"step": 2}, 200),
        ("contact.frd", {"field": "STRESS"}, 100),
        ("contact.frd", {}, 100),
        ("static_modal.frd", {}, 100),
        ("s_and_e.frd", {}, 100),
        ("skin.rmed", {"field": "RESU____SIGM_NOEU"}, 200),
        ("skin.rmed", {}, 200),
        ("fx_tags.xdmf", {}, 200),
        ("fx_cg2.pvd", {}, 200),
        # One result in three spellings. 166.66 is a regression record of the first.
        ("bend.frd", {}, 166.66),
        ("exponent3.frd", {}, 166.66),
        ("comma.frd", {}, 166.66),
        ("ten_components.vtu", {"field": "S"}, 200),
    ],
)
def test_the_peak_stress(solved, assess, peak, name, keys, expected):
    result = assess(solved / name, **keys)
    assert abs(peak(result)) == pytest.approx(expected, rel=1e-3)
    assert not {"looks-like-pascals", "elements-without-stress"} & codes(result)


def test_med_at_element_nodes_gives_the_life_of_its_nodal_field(solved, assess):
    found, control = (assess(solved / name, **AT_THE_TOP) for name in ("elno.rmed", "noeu.rmed"))
    assert found.sites["a"]["peak"].stress == pytest.approx(200)
    assert found.life == pytest.approx(control.life) == pytest.approx(1.10e6, rel=0.01)  # a regression record


def test_cell_means_agree_between_med_and_vtk_and_the_strain_is_passed_over(solved, assess):
    med, vtk = (assess(solved / name, **AT_THE_TOP) for name in ("elga.rmed", "odb2vtk.vtu"))
    assert vtk.sources[0].field == "S_Centroid"
    assert med.sites["a"]["peak"].stress == pytest.approx(vtk.sites["a"]["peak"].stress)
    # A regression record: the field is 200 MPa there, and the cells' means carry only so much of it.
    assert med.sites["a"]["peak"].stress == pytest.approx(186, rel=0.01)


@pytest.mark.parametrize(
    ("name", "field", "message"),
    [
        ("odb2vtk.vtu", "E_Centroid", 'is a strain.*field = "S_Centroid"'),
        ("s_and_e.frd", "TOSTRAIN", 'is a strain.*field = "STRESS"'),
        ("salome_hexahedron.med", "R_EPSI_ELNO", 'is a strain.*field = "R_SIGM_ELNO"'),
        ("contact.frd", "CONTACT", "not a stress tensor.*COPEN"),
    ],
)
def test_other_tensors_are_refused(solved, assess, name, field, message):
    with pytest.raises(InputError, match=message):
        assess(solved / name, field=field)


def test_stresses_on_the_axes_of_an_orientation(solved, assess):
    site = {"name": "a", "position": [50, 5, 10], "thickness": 10, "plate_direction": [1, 0, 0]}
    result = assess(solved / "orient_local.frd", sites=[site])
    assert result.sites["a"]["hot_spot"].stress == pytest.approx(100, rel=1e-3)


def test_a_count_of_increments_keeps_its_meaning_with_a_note(solved, assess, peak):
    result = assess(solved / "increments.frd", step=6)
    assert peak(result) == pytest.approx(150, rel=1e-3)
    assert (result.sources[0].step, result.sources[0].increment) == (2, 2)
    assert "step-counts-increments" in codes(result)
    with pytest.raises(InputError, match=r"no step 9: the file has step 1 \(4 increments\), step 2 \(4 inc"):
        assess(solved / "increments.frd", step=9)
    with pytest.raises(InputError, match=r"step 1 has no increment 5 in the file\. It has: 1, 2, 3, 4"):
        assess(solved / "increments.frd", step=1, increment=5)


def test_increments_as_load_cases(solved, assess):
    cases = [{"name": f"{each}", "increment": each, "values": [0, 1, 0]} for each in (1, 3)]
    result = assess(solved / "increments.frd", step=1, load_cases=cases, damage_map=False)
    assert result.model.stress_field.nodal[..., 0].max(axis=1) == pytest.approx([25, 75], rel=1e-3)


def test_modes_of_equal_frequency_stay_apart_and_are_no_default(solved, assess):
    first, second = (read_mesh_file(solved / "square_modes.frd", 1, mode) for mode in (1, 2))
    assert [frame.kind for frame in first.frames] == ["mode"] * 4
    assert first.frame.value == pytest.approx(second.frame.value)
    assert abs((first.displacement * second.displacement).sum()) < 1e-3 * (first.displacement**2).sum()
    for keys, severity in (({}, "failure"), ({"increment": 1}, "warning")):
        notes = assess(solved / "static_modal.frd", step=2, **keys).notes
        assert [note.severity for note in notes if note.code == "not-a-load"] == [severity]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("square_modes.frd", "4 mode shapes"),
        ("buckle.frd", "2 buckling shapes"),
        ("harmonic.frd", "3 harmonic responses"),
        ("salome_modes.med", "1 mode shape"),
    ],
)
def test_a_file_of_shapes_alone_says_so(solved, assess, name, words):
    with pytest.raises(InputError, match=f"no solution under a static or transient load.*{words}"):
        assess(solved / name)
