import os
import signal
import time

import pytest

from femfatigue.drawing import scenes
from femfatigue.report import second_core
from femfatigue.report.document import Chapter, Document, Picture, Summary
from femfatigue.report.html import render_html

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture(autouse=True)
def forking(monkeypatch):
    monkeypatch.setattr(second_core, "_can_fork", lambda: True)


def page(last):
    """The first picture waits until the last has been begun, so that the copy is the one that begins it."""
    reading, writing = os.pipe()

    def wait(sheet):
        os.read(reading, 1)
        sheet.chart("x", "y", height=1)

    def begin(sheet):
        os.write(writing, b".")
        last(sheet)

    return Document(Summary("", ""), [Chapter("", [Picture("a", "", wait), Picture("b", "", begin)])])


def chart(sheet):
    sheet.chart("x", "y", height=1).plot([0, 2, 1])


def alone():
    return Picture("b", "", chart).png()


def last_image(document):
    with second_core.using_second_core():
        render_html(document)
    return document.images[document.chapters[0].blocks[1]]


def test_the_copy_draws_the_same_bytes():
    drawn_here = []
    assert last_image(page(lambda sheet: (drawn_here.append(1), chart(sheet)))) == alone()
    assert not drawn_here


@pytest.mark.parametrize("mishap", [lambda: os._exit(1), lambda: 1 / 0, lambda: time.sleep(60)])
def test_what_the_copy_fails_to_draw_is_drawn_here(mishap, monkeypatch):
    monkeypatch.setattr(second_core, "_PATIENCE", 0.1)
    first = os.getpid()
    assert last_image(page(lambda sheet: (os.getpid() == first or mishap(), chart(sheet)))) == alone()


def test_scenes_are_left_to_the_first_process(monkeypatch):
    asked_here = []
    monkeypatch.setattr(scenes, "can_render", lambda: asked_here.append(1))

    def with_fallback(sheet):
        with pytest.raises(scenes.CannotRender), scenes.off_screen():
            pass
        chart(sheet)

    assert last_image(page(with_fallback)) == alone()
    assert asked_here


def test_a_copy_that_hangs_ends_itself(monkeypatch):
    monkeypatch.setattr(second_core, "_LONGEST_CHART", 0.05)
    copy = second_core._Copy([Picture("a", "", lambda sheet: time.sleep(5))])
    assert os.waitstatus_to_exitcode(os.waitpid(copy._id, 0)[1]) == -signal.SIGALRM
    assert copy.images() == {}
    copy._pipe.close()


def test_ctrl_c_does_not_reach_the_copy():
    drawn_here = []

    def interrupted(sheet):
        drawn_here.append(1)
        if os.getpid() != first:
            signal.raise_signal(signal.SIGINT)
        chart(sheet)

    first = os.getpid()
    assert last_image(page(interrupted)) == alone()
    assert not drawn_here
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_no_copy_is_left_after_an_error(error):
    reading, writing = os.pipe()

    def hang(sheet):
        os.write(writing, str(os.getpid()).encode())
        time.sleep(60)

    def fail(sheet):
        copies.append(int(os.read(reading, 20)))
        raise error

    copies = []
    with pytest.raises(error):
        last_image(Document(Summary("", ""), [Chapter("", [Picture("a", "", fail), Picture("b", "", hang)])]))
    with pytest.raises(ProcessLookupError):
        os.kill(copies[0], 0)
