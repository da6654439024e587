"""The 3D view, as a still picture and in a real browser."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from femfatigue.cli import main
from femfatigue.drawing import scenes
from femfatigue.drawing.line_scene import LineScene, ValuedLine
from femfatigue.report.document import Chapter, Document, Summary
from femfatigue.report.html import render_html
from femfatigue.report.pdf import render_pdf
from femfatigue.report.view import View

ODD_NAME = "</script><img src=x onerror=\"document.title='run'\"> $\\frac & {{ 1 }}"


def stiffened_plate(divisions=10):
    """1000 × 600 mm, with a web 150 high along x = 250, 500 and 750. Each web is welded along its foot."""
    u, v = (each.ravel() for each in np.meshgrid(*[np.linspace(0, 1, divisions + 1)] * 2, indexing="ij"))
    first = np.arange(len(u)).reshape(divisions + 1, -1)[:-1, :-1].ravel()
    quads = first[:, None] + [0, divisions + 1, divisions + 2, 1]
    plates = [(1000 * u, 600 * v, 0 * u), *((x + 0 * u, 600 * v, 150 * u) for x in (250, 500, 750))]
    feet = [np.array([[x, y, 0.0] for y in np.linspace(0, 600, 13)]) for x in (250, 500, 750)]
    lines = [
        ValuedLine("Web 1", feet[0], np.array([np.inf] * 6 + [np.nan] * 7)),
        ValuedLine(ODD_NAME, feet[1], 2e5),
        ValuedLine("Web 3", feet[2], np.geomspace(1e6, 1e11, 13)),
    ]
    faces = np.vstack([quads + k * len(u) for k in range(4)])
    return LineScene(
        np.vstack([np.column_stack(each) for each in plates]), faces, lines, "Life", "cycles", True
    )


def report_of(scene):
    return Document(Summary("A panel", "It is an example."), [Chapter("Welds", [View.of("By life.", scene)])])


def reddest(png):
    """The pixels that have the colour of the shortest life, as rows of (y, x)."""
    red = stiffened_plate().colour_map(0.0)[:3]
    return np.argwhere(np.abs(imread(io.BytesIO(png))[..., :3] - red).max(axis=-1) < 0.03)


@pytest.fixture(scope="module")
def report():
    return report_of(stiffened_plate())


@pytest.fixture(scope="module")
def browser():
    api, chromium = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    if chromium is None:
        pytest.skip("needs chromium")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def page(browser, report, tmp_path):
    (tmp_path / "report.html").write_text(render_html(report), encoding="utf-8")
    page, problems = browser.new_page(viewport={"width": 1100, "height": 1000}, offline=True), []
    page.on("pageerror", problems.append)
    page.goto((tmp_path / "report.html").as_uri())
    page.on("request", lambda request: problems.append(request.url))
    page.wait_for_selector("canvas")
    yield page
    page.close()
    assert problems == []


def shot(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator("canvas").screenshot()


def test_it_turns_zooms_and_comes_back(page):
    start, box = reddest(shot(page)), page.locator("canvas").bounding_box()
    assert len(start) > 300
    page.mouse.move(box["x"] + 400, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 400 + 150 * np.radians(35), box["y"] + 5, steps=2)
    page.mouse.up()
    turned = reddest(shot(page))  # now seen along y
    assert np.ptp(turned[:, 1]) < 10 < 200 < np.ptp(start[:, 1])
    page.mouse.wheel(0, 500 * np.log(2))
    page.wait_for_timeout(200)
    assert np.ptp(reddest(shot(page))[:, 0]) == pytest.approx(np.ptp(turned[:, 0]) / 2, rel=0.1)
    page.get_by_text("Reset view").click()
    assert np.array_equal(reddest(shot(page)), start)


def test_pointing_names_a_weld_and_its_name_stays_text(page):
    pixels, box = reddest(shot(page)), page.locator("canvas").bounding_box()
    y, x = pixels[len(pixels) // 2].tolist()
    page.mouse.move(box["x"] + x, box["y"] + y)
    assert page.locator(".tip").inner_text().splitlines()[:2] == [ODD_NAME, "Life here: 2e5 cycles"]
    assert page.title() == "A panel"
    assert page.locator("img").count() == 1
    page.mouse.move(box["x"] + 900, box["y"] + 10)
    assert not page.locator(".tip").is_visible()


def test_welds_behind_plates_can_be_hidden(page):
    page.locator("canvas").focus()
    for _ in range(4):
        page.keyboard.press("ArrowLeft")
    shown = len(reddest(shot(page)))
    page.get_by_label("Show welds behind plates").uncheck()
    assert len(reddest(shot(page))) < shown


def test_print_has_the_still_picture_and_the_screen_a_named_colour_bar(page):
    assert page.locator(".key").inner_text() == "Life (cycles)"
    assert page.locator(".bar span").all_inner_texts() == ["1e6", "1e7", "1e8", "1e9"]
    assert not page.locator("img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("img").is_visible()
    assert not page.locator("canvas").is_visible()


def test_the_example_s_view_leads_to_its_worst_weld(browser, tmp_path):
    example = Path(__file__).parents[2] / "models" / "stiffened_panel.toml"
    assert main(["run", str(example), "--out", str(tmp_path)]) == 0
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_label("Go to a weld").select_option(index=1)
    page.locator("canvas").hover()
    welds = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["welds"]
    name, _, least = page.locator(".tip").inner_text().splitlines()
    assert page.locator("option").count() - 1 == len(welds) >= 20
    assert name == welds[0]["name"]
    assert float(least.split()[-2]) == pytest.approx(welds[0]["life"], rel=0.005)


def test_the_still_picture_is_in_the_pdf(report):
    assert len(reddest(report.png(report.chapters[0].blocks[0]))) > 500
    assert b"/Image" in render_pdf(report)


def test_the_still_picture_needs_no_opengl(monkeypatch):
    monkeypatch.setattr(scenes, "can_render", lambda: False)
    report = report_of(stiffened_plate())
    assert len(reddest(report.png(report.chapters[0].blocks[0]))) > 500


def test_a_hundred_thousand_shells_are_light():
    scene = stiffened_plate(159)
    rough = scene.points + np.random.default_rng(0).uniform(-1, 1, scene.points.shape)
    for points, most in ((scene.points, 1e5), (rough, 1.2e6)):
        view = View.of("", LineScene(points, scene.faces, scene.lines, "Stress", "MPa"))
        assert len(scene.faces) > 100_000
        assert len(str(view.data)) < most


@pytest.mark.parametrize("value", [np.inf, np.nan, 0.0, 5.0])
@pytest.mark.parametrize("is_life", [True, False])
def test_a_colour_bar_comes_from_any_values(value, is_life):
    plate = stiffened_plate(2)
    lines = [ValuedLine("a", plate.lines[0].points, value)]
    view = View.of("", LineScene(plate.points, plate.faces, lines, "Life", "", is_life))
    assert len(view.ticks) >= 2
    assert len(view.data["values"]) == 13


def test_the_example_panel_shows_its_welds_and_names_the_worst(browser, models, tmp_path):
    assert main(["run", str(models / "stiffened_panel.toml"), "--out", str(tmp_path)]) == 0
    welds = json.loads((tmp_path / "result.json").read_text())["welds"]
    assert len(welds) == 24
    assert max(weld["imbalance"] for weld in welds) < 1e-3
    page = browser.new_page(viewport={"width": 1100, "height": 1000}, offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    before, box = shot(page), page.locator("canvas").bounding_box()
    red, green, blue = np.moveaxis(imread(io.BytesIO(before))[..., :3], -1, 0)
    pixels = np.argwhere((red > 0.6) & (green < 0.25) & (blue < 0.15))
    y, x = pixels[len(pixels) // 2].tolist()
    page.mouse.move(box["x"] + x, box["y"] + y)
    assert page.locator(".tip").inner_text().splitlines()[0] in [weld["name"] for weld in welds[:6]]
    page.mouse.move(0, 0)
    page.locator("canvas").press("ArrowLeft")
    turned = imread(io.BytesIO(shot(page)))[..., 0]
    assert (np.abs(turned - red) > 0.05).mean() > 0.02
    page.close()
