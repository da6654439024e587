"""Run the code of the tutorial and the how-to pages, and keep the pictures that it saves in docs/images/."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "models", folder, dirs_exist_ok=True)
        for page in [DOCS / "tutorial.md", *sorted((DOCS / "how-to").glob("*.md"))]:
            exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)), {})
        for file in Path(folder).glob("*.png"):
            Image.open(file).convert("RGB").quantize(128).save(DOCS / "images" / file.name, optimize=True)
