"""Records what the release computed, for tests/released. It writes only the records that are missing.

Run it with a checkout of the release first on PYTHONPATH, never with later code.
"""

import contextlib
import tempfile
from pathlib import Path

from guard import RELEASE, ROOT
from guard.members import MEMBERS, public_members, write_members
from guard.records import RECORDS, record_of, write_record
from guard.subjects import SUBJECTS, lay_out

import femfatigue

if __name__ == "__main__":
    if femfatigue.__version__ != RELEASE or Path(femfatigue.__file__).is_relative_to(ROOT):
        raise SystemExit(f"Put a separate checkout of {RELEASE} first on PYTHONPATH.")
    if not MEMBERS.exists():
        write_members(public_members())
    for name, run in SUBJECTS.items():
        if not (RECORDS / f"{name}.json").exists():
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                lay_out(folder)
                write_record(name, record_of(run()))
            print(name)
