import base64
import doctest
import html
import io
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import femfatigue as ff
from femfatigue import drawable, plot
from femfatigue.analyses.running import ANALYSES
from femfatigue.drawing import scenes
from femfatigue.report.document import Picture

# A quick case of each analysis, and its main figure.
CASES = {
    "bridge": ("bridge", "allowable"),
    "concrete": ("concrete", "path"),
    "crack": ("crack_thesis", "growth"),
    "crane": ("crane", "travel"),
    "damage": ("damage_history", "sn"),
    "deck": ("deck_compact", "weights"),
    "grillage": ("grillage", "mechanism"),
    "imported": ("imported", "stress"),
    "weld": ("cruciform_load_carrying", "contours"),
    "weld_lines": ("stiffened_panel", "welds"),
}
JOINT = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)


@pytest.fixture(scope="module")
def weld(models):
    return ff.run_case(models / "cruciform.toml")


def test_the_sn_figure_marks_what_decides_and_draws_the_load_to_its_target():
    load = ff.Load(spectrum=[[70, 2e3], [40, 3e4]], repeats_per_year=1)
    (axes,) = ff.assess_weld(JOINT, load, code="iiw", design={"target_years": 25}).plot("sn").axes
    loads = [line for line in axes.lines if "toe" in line.get_label()]
    assert loads[0].get_label().startswith("rounding, toe (decides)")
    assert [line.get_alpha() == 1 for line in loads] == [True, False, False, False]
    assert max(loads[0].get_xdata()) == pytest.approx(25 * 3.2e4)


def test_figures_of_notch_factors_are_not_in_mpa(weld):
    for source, unit in ((ff.notch_factors(JOINT), "(× nominal)"), (weld, "(MPa)")):
        for name in ("contours", "toe.rounded", "toe.profiles"):
            assert any(text.get_text().endswith(unit) for text in source.plot(name).findobj(Text))


@pytest.fixture(scope="module")
def saved(weld, tmp_path_factory):
    ff.save_result(weld, folder := tmp_path_factory.mktemp("saved"))
    return folder


@pytest.fixture
def plotter():
    if not scenes.can_render():
        pytest.skip("no OpenGL")
    with scenes.off_screen() as plotter:
        yield plotter


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def printed(figure):
    figure.savefig(file := io.BytesIO(), dpi=150)
    return pixels(file.getvalue())


def report_images(folder):
    text = (folder / "report.html").read_text(encoding="utf-8")
    names = map(html.unescape, re.findall(r'<figure data-name="([^"]*)"', text))
    return dict(zip(names, map(base64.b64decode, re.findall(r"png;base64,([^\"]*)", text)), strict=True))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_python_gets_every_figure_of_a_report(analysis, models, tmp_path, monkeypatch):
    case, main = CASES[analysis]
    result = ff.run_case(models / f"{case}.toml")
    monkeypatch.setattr(Picture, "png", lambda picture: picture.caption.encode())
    ff.save_result(result, tmp_path)
    figures = plot.figures(result)
    assert figures == {name: caption.decode() for name, caption in report_images(tmp_path).items()}
    assert next(iter(figures)).startswith(main)
    assert not [name for name in figures if re.search(r"_\d+$", name)], "two pictures have one name"
    for name in {name.rpartition(".")[2]: name for name in figures}.values() if scenes.can_render() else ():
        ax = Figure(figsize=(3, 2)).add_subplot()
        assert result.plot(name, ax=ax) is ax
        assert any(axes.has_data() for axes in ax.figure.axes), name
        assert tuple(ax.figure.get_size_inches()) == (3, 2)
        assert not ax.figure.legends


def test_a_figure_is_the_one_in_the_report(models, tmp_path):
    result = ff.run_case(models / "bridge.toml")
    ff.save_result(result, tmp_path)
    assert np.array_equal(printed(result.plot()), pixels(report_images(tmp_path)["allowable"]))


def test_no_label_is_cut_off_by_fixed_margins(tmp_path):
    joint = {"type": "cruciform", "thickness": 120, "attachment_thickness": 300, "leg": 50, "penetration": 1}
    notch = {"methods": ["line", "hot_spot", "structural"], "critical_distance": 0.02}
    case = {"analysis": "weld", "joint": joint, "notch": notch, "load": {"membrane": 0.004}}
    ff.save_result(ff.run_case(case), tmp_path)
    for name, png in report_images(tmp_path).items():
        image = pixels(png)
        assert min(image[[0, -1]].min(), image[:, [0, -1]].min()) == 255, name


def test_a_folder_gives_its_pictures_and_fields_and_says_what_it_lacks(weld, saved, tmp_path, plotter):
    figures = plot.figures(saved)
    assert plot.figures(ff.load_result(saved)) == figures
    assert list(figures.items())[: len(plot.figures(weld))] == list(plot.figures(weld).items())
    assert np.array_equal(
        ff.load_result(saved).plot("sn").axes[0].images[0].get_array(), pixels(report_images(saved)["sn"])
    )
    field = next(name for name in figures if name.startswith("field."))
    assert plot.draw(saved, field, plotter=plotter).meshes
    with pytest.raises(ff.InputError, match="saved as an image"):
        plot.draw(saved, plotter=plotter)
    ff.save_result(
        ff.run_case({"analysis": "damage", "curve": "iiw:80", "load": {"membrane": 90}}),
        tmp_path,
        report=False,
    )
    with pytest.raises(ff.InputError, match=r"no figure to draw.*Run the case again"):
        plot.draw(tmp_path)
    with pytest.raises(ff.InputError, match="is missing, damaged or not a result"):
        plot.draw(tmp_path / "nowhere")


def test_a_report_without_names_gives_its_pictures_by_number(saved, tmp_path):
    report = shutil.copytree(saved, tmp_path / "old") / "report.html"
    text = re.sub(r' data-name="[^"]*"| data-main', "", report.read_text(encoding="utf-8"))
    report.write_text(text, encoding="utf-8")
    assert plot.figures(report.parent)["figure_1"] == "The section, with dimensions in mm."


def test_a_study_is_drawn_from_its_folder(tmp_path):
    case = {"analysis": "damage", "curve": "iiw:80", "load": {"membrane": 90}}
    table = ff.run_sweep(case | {"sweep": {"load.membrane": [80, 100, 160]}}, out=tmp_path, jobs=1)
    (line,) = ff.load_result(tmp_path).plot("life.load.membrane").axes[0].lines
    assert line.get_xydata() == pytest.approx(np.array([[80, 2e6], [100, 1.024e6], [160, 2.5e5]]))
    with pytest.raises(ff.InputError, match="Give run_sweep a folder"):
        plot.draw(table)


def test_notch_factors_are_drawn_per_unit_stress():
    factors = ff.notch_factors(JOINT, ff.NotchSettings(methods=["rounding"]))
    assert list(plot.figures(factors)) == ["contours", "sketch", "toe.rounded", "toe.profiles"]
    rim = factors.plot("toe.profiles").axes[0].lines[0].get_ydata()
    assert rim.max() == pytest.approx(factors.sites["toe"]["rounding"].factor.membrane, rel=0.01)


def test_a_fit_shows_its_tests():
    fit = ff.fit_curve([200, 160, 120, 100, 80], [1e5, 3e5, 6e5, 1.3e6, 1e7], [False] * 4 + [True])
    lines = {line.get_label(): line.get_xydata() for line in fit.plot().axes[0].lines}
    assert lines["run-out"] == pytest.approx(np.array([[1e7, 80]]))
    assert len(lines["failure"]) == 4


def test_curves_share_axes_in_their_own_colours():
    ax = Figure().add_subplot()
    for name in ("iiw:160", "iiw:36"):
        ff.find_curve(name).plot(ax=ax)
    assert len({line.get_color() for line in ax.lines}) == 2
    every = np.concatenate([line.get_ydata() for line in ax.lines])
    assert ax.get_ylim()[0] < every.min() < every.max() < ax.get_ylim()[1]


def test_panels_take_as_many_axes_or_divide_one(weld):
    pair = Figure().subplots(1, 2)
    assert weld.plot("toe.profiles", ax=pair) is pair
    assert [axes.get_xlabel()[:5] for axes in pair] == ["Dista", "Angle"]
    left, right = Figure().subplots(1, 2)
    weld.plot("toe.profiles", ax=right)
    assert [axes.get_position().x0 >= left.get_position().x1 for axes in left.figure.axes[2:]] == [True, True]
    with pytest.raises(ff.InputError, match="needs 2 axes, and not 3"):
        weld.plot("toe.profiles", ax=Figure().subplots(3))


def test_contours_go_on_a_plotter_in_millimetres(weld, plotter):
    assert weld.plot(plotter=plotter) is plotter
    surface = plotter.meshes[0]
    plate = surface.points[:, 0] > 45
    assert np.ptp(surface.points[plate, 1]) == pytest.approx(13)
    assert surface.active_scalars[plate] == pytest.approx(100, rel=0.01)
    weld.plot("toe.rounded", plotter=plotter)
    assert len({bar.GetLookupTable().GetRange() for bar in plotter.scalar_bars.values()}) == 2
    with pytest.raises(ff.InputError, match="Give `ax` instead"):
        weld.plot("sn", plotter=plotter)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "contour"}, "Did you mean 'contours'. Valid: contours, sketch, toe.close_up"),
        ({"name": Figure().add_subplot()}, "Give axes as ax="),
        ({"ax": Figure()}, "ax: must be plain matplotlib axes"),
        ({"ax": Figure().add_subplot(projection="polar")}, "ax: must be plain matplotlib axes"),
        ({"plotter": "window"}, "must be a pyvista.Plotter"),
    ],
)
def test_mistakes_name_their_mend(weld, arguments, message):
    with pytest.raises(ff.InputError, match=message):
        weld.plot(**arguments)


def test_threads_draw_alike_and_never_touch_the_settings(monkeypatch):
    curve = ff.find_curve("iiw:80")
    alone = curve.plot()._repr_png_()
    for method in ("__setitem__", "_set", "_update_raw"):
        monkeypatch.setattr(matplotlib.RcParams, method, None, raising=False)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: curve.plot()._repr_png_(), range(3))) == {alone}


def test_a_notebook_shows_each_figure_once():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    cells = [
        "import femfatigue as ff; curve = ff.find_curve('iiw:80'); curve.plot()",
        "import matplotlib.pyplot as plt; curve.plot(ax=plt.gca())",
        "curve.plot()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    for cell in nbclient.execute(notebook).cells:
        assert sum("image/png" in output.get("data", ()) for output in cell.outputs) == 1


@pytest.mark.parametrize("module", [plot, drawable], ids=lambda module: module.__name__)
def test_the_docstrings_examples_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


def test_the_manuals_page_runs(models, tmp_path, monkeypatch, plotter):
    monkeypatch.chdir(shutil.copytree(models, tmp_path / "models"))
    page = (Path(__file__).parents[2] / "docs" / "plots.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert {"sn.pdf", "both.png", "mechanism.png"} <= {path.name for path in Path().iterdir()}


def test_a_name_that_starts_with_an_underscore_is_in_the_legend():
    result = ff.assess_damage({"strength": 71, "name": "_mine"}, ff.Load(membrane=100))
    assert "_mine" in [text.get_text().strip() for text in result.plot("sn").axes[0].get_legend().texts]
