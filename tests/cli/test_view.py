import os
import shutil
import subprocess
import sys

import pytest

from femfatigue import run_case, save_result
from femfatigue.drawing import viewer

# Presses "n" in the real window once its event loop runs, then closes it.
DRIVER = """
import sys, pyvista
from femfatigue.cli import main
show = pyvista.Plotter.show

def show_and_press(plotter):
    def press(_step):
        print(*plotter.scalar_bars.keys())
        plotter.iren.interactor.SetKeySym("n")
        plotter.iren.interactor.KeyPressEvent()
        print(*plotter.scalar_bars.keys())
        plotter.iren.terminate_app()
    plotter.iren.initialize()
    plotter.add_timer_event(1, 100, press)
    show(plotter)

pyvista.Plotter.show = show_and_press
sys.exit(main(["view", sys.argv[1]]))
"""


@pytest.fixture(scope="module")
def folder(models, tmp_path_factory):
    path = tmp_path_factory.mktemp("result")
    save_result(run_case(models / "cruciform.toml"), path, report=False)
    return path


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs a virtual screen")
def test_the_window_opens_and_steps_through_the_fields(folder):
    # Xvfb otherwise restarts when the OpenGL probe leaves, and meanwhile refuses the viewer.
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1280x1024x24 -noreset",
        sys.executable,
        "-c",
        DRIVER,
        str(folder),
    ]
    out = subprocess.run(command, capture_output=True, text=True, check=True, timeout=240).stdout
    assert out.index("principal stress range (MPa)") < out.index("per unit membrane stress")


def test_without_a_screen_the_message_points_to_the_report(cli, folder, monkeypatch):
    monkeypatch.setattr(viewer, "can_render", lambda in_window: False)
    done = cli("view", folder)
    assert done.status == 3
    assert "report.html" in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 can lose its display")
def test_a_screen_that_goes_after_the_probe_is_no_success(folder):
    script = (
        "import sys; from femfatigue.cli import main; from femfatigue.drawing import viewer;"
        "viewer.can_render = lambda in_window: True; sys.exit(main(['view', sys.argv[1]]))"
    )
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    command = [sys.executable, "-c", script, str(folder)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment, timeout=240)
    assert (done.returncode, "no window can be opened" in done.stderr) == (3, True)


def test_a_folder_without_a_result_is_bad_input(cli, tmp_path):
    assert cli("view", tmp_path).status == 2
    (tmp_path / "result.json").write_text('{"format": 99}')
    assert "later release" in cli("view", tmp_path).err
