"""The release guard: what 0.1.0 offered and computed, and how today's code is compared with it."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "released"
RELEASE = "0.1.0"
