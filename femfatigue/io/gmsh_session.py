"""Safe use of gmsh, whose state is global: one thread at a time, and a caller's own work left as it was."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from femfatigue.errors import SolveError

SYSTEM_PACKAGES = "libglu1-mesa libxcursor1 libxft2 libxinerama1"

# Every option that shapes our meshes is set, so that a caller's settings cannot change a result.
_BASE_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 1,
    "Geometry.Tolerance": 1e-8,
    "Mesh.Algorithm": 6,
    "Mesh.Algorithm3D": 1,
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 1,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumCirclePoints": 7,
    "Mesh.MinimumCurvePoints": 3,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.RandomFactor": 1e-9,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
}

_lock = threading.RLock()


def _import_gmsh() -> Any:
    try:
        import gmsh
    except OSError as error:
        raise SolveError(
            f"gmsh cannot load a system library ({error}). On Debian or Ubuntu run: "
            f"sudo apt-get install {SYSTEM_PACKAGES}. On Fedora: "
            "sudo dnf install mesa-libGLU libXcursor libXft libXinerama."
        ) from None
    return gmsh


def _start(gmsh: Any) -> None:
    """Initialise gmsh, and undo what that does to the process."""
    with _keeping_sigpipe():
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    for name in ("PATH", "PYTHONPATH"):  # gmsh appends to these, and child processes would inherit that
        if name in os.environ:
            os.putenv(name, os.environ[name])
        else:
            os.unsetenv(name)


@contextmanager
def _keeping_sigpipe() -> Iterator[None]:
    """gmsh resets SIGPIPE, after which a write to a dead worker's pipe would end this process."""
    if sys.platform == "win32":
        yield
        return
    # Unlike the signal module, these work on any thread.
    address, number = ctypes.c_void_p, ctypes.c_int
    handler = ctypes.PYFUNCTYPE(address, number)(("PyOS_getsig", ctypes.pythonapi))(signal.SIGPIPE)
    try:
        yield
    finally:
        ctypes.PYFUNCTYPE(address, number, address)(("PyOS_setsig", ctypes.pythonapi))(
            signal.SIGPIPE, handler
        )


@contextmanager
def gmsh_model(options: Mapping[str, float] | None = None) -> Iterator[Any]:
    """Give the `gmsh` module with a new, empty model and the numeric `options` set."""
    gmsh = _import_gmsh()
    with _lock:
        started_here = not gmsh.isInitialized()
        if started_here:
            _start(gmsh)
        callers_model = gmsh.model.getCurrent()
        callers_options = {}
        for name, value in {**_BASE_OPTIONS, **(options or {})}.items():
            if (before := gmsh.option.getNumber(name)) != value:
                callers_options[name] = before
                gmsh.option.setNumber(name, value)
        gmsh.model.add("femfatigue")
        try:
            yield gmsh
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises the bare class, and nothing else here does
                raise
            raise SolveError(f"gmsh could not mesh the model: {error}") from error
        finally:
            gmsh.model.remove()
            if callers_model in gmsh.model.list():
                gmsh.model.setCurrent(callers_model)
            for name, value in reversed(callers_options.items()):
                gmsh.option.setNumber(name, value)
            if started_here:
                gmsh.finalize()
