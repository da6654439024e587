import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from femfatigue.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


@pytest.fixture(scope="session")
def models():
    """The folder of shipped cases."""
    return Path(__file__).parents[1] / "models"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; gives status, out, err and json()."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FEMFATIGUE_DEBUG", raising=False)

    def run(*arguments):
        capsys.readouterr()
        status = main(arguments)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run


@pytest.fixture(scope="session")
def real_file():
    """Finds a file that others wrote and that we may not ship, or skips the test."""

    def find(name):
        folder = os.environ.get("FEMFATIGUE_TEST_DATA")
        if not folder or not Path(folder, name).exists():
            pytest.skip(f"FEMFATIGUE_TEST_DATA does not name a folder with {name}")
        return Path(folder, name)

    return find
