"""Run the code of the tutorial and the how-to pages, and keep the pictures that it saves in docs/images/."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

from saving import ROOT, keep_image

DOCS = ROOT / "docs"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "models", folder, dirs_exist_ok=True)
        for page in [DOCS / "tutorial.md", *sorted((DOCS / "how-to").glob("*.md"))]:
            exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)), {})
        for file in Path(folder).glob("*.png"):
            keep_image(file, file.stem, colours=128)
