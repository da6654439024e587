import builtins
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gmsh
import pytest

from femfatigue import Cruciform, NotchSettings, SolveError, notch_factors
from femfatigue.io.gmsh_session import _start, gmsh_model


def factor(leg=8):
    joint = Cruciform(thickness=13, attachment_thickness=10, leg=leg, penetration=1)
    return notch_factors(joint, NotchSettings(methods=["rounding"])).sites["toe"]["rounding"].factor


def test_a_callers_model_and_options_are_kept_and_change_nothing():
    alone = factor()
    assert not gmsh.isInitialized()
    _start(gmsh)
    try:
        gmsh.model.add("theirs")
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.add("another")
        gmsh.model.setCurrent("theirs")
        options = {
            "Mesh.ElementOrder": 2,
            "Mesh.RecombineAll": 1,
            "Mesh.MeshSizeMax": 0.3,
            "Mesh.Algorithm": 8,
        }
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        models = gmsh.model.list()
        assert factor() == alone
        assert (gmsh.model.list(), gmsh.model.getCurrent()) == (models, "theirs")
        assert gmsh.model.getEntities(3) == [(3, 1)]
        assert {name: gmsh.option.getNumber(name) for name in options} == options
    finally:
        gmsh.finalize()


def test_threads_get_the_results_of_one_thread():
    legs = [5, 6, 7, 8, 9, 10]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(factor, legs)) == [factor(leg) for leg in legs]


def test_a_failure_in_gmsh_is_a_solve_error():
    with pytest.raises(SolveError, match="gmsh could not"), gmsh_model() as api:
        api.model.getBoundingBox(2, 41)


def test_a_missing_system_library_names_the_packages(monkeypatch):
    real_import = builtins.__import__

    def without_glu(name, *rest):
        if name == "gmsh":
            raise OSError("libGLU.so.1: cannot open shared object file")
        return real_import(name, *rest)

    monkeypatch.setattr(builtins, "__import__", without_glu)
    with pytest.raises(SolveError, match=r"libGLU\.so\.1.*apt-get install libglu1-mesa"):
        factor()


def test_a_broken_pipe_stays_an_exception_and_children_get_the_same_environment():
    program = """
import os, subprocess, sys, threading
from femfatigue.io.gmsh_session import _start, gmsh_model

def childs_paths():
    show = "import os, sys; print(os.environ['PATH'], sys.path)"
    return subprocess.check_output([sys.executable, "-c", show])

def use_gmsh():
    with gmsh_model():
        pass

before, thread = childs_paths(), threading.Thread(target=use_gmsh)
thread.start()
thread.join()
reader, writer = os.pipe()
os.close(reader)
try:
    os.write(writer, b"lost")
except OSError:
    print("raised", childs_paths() == before)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["raised", "True"]
