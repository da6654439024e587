"""STEP files, with the names of their faces.

gmsh reads a face's colour but not its name. So it is given a copy in which each name has its own colour.
"""

import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.results.content import require_ending

_NAMED_FACE = re.compile(r"(#\d+)\s*=\s*ADVANCED_FACE\s*\(\s*'((?:[^']|'')+)'")
_PRESENTATION = "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION"
_NO_NAMES = ("", "none", "unnamed")


def import_step(gmsh: Any, path: Path) -> None:
    """Add the file's shapes to the current model in mm, joined where they touch."""
    text = path.read_text(encoding="latin-1")
    if "ISO-10303-21" not in text[:256]:
        raise InputError("is not a STEP file: it does not start with ISO-10303-21.")
    require_ending(path, b"END-ISO-10303-21")
    faces: dict[str, list[str]] = {}
    for face, name in _NAMED_FACE.findall(text):
        if name.strip().lower() not in _NO_NAMES:
            faces.setdefault(name.replace("''", "'").strip(), []).append(face)
    with tempfile.TemporaryDirectory(prefix="femfatigue-") as folder:
        copy = Path(folder) / "copy.step"
        copy.write_text(_coloured(text, list(faces.values())) if faces else text, encoding="latin-1")
        # Unlike `merge`, this goes straight to the STEP reader, which runs nothing.
        with _prints_to_stderr():
            shapes = gmsh.model.occ.importShapes(str(copy), format="step")
    gmsh.model.occ.synchronize()
    before = _painted(gmsh)
    if len(shapes) > 1:
        gmsh.model.occ.fragment(shapes, [])
        gmsh.model.occ.synchronize()
    after = _painted(gmsh)
    for index, name in enumerate(faces):
        tags, area = after.get(_colour(index), ([], 0.0))
        # A face that another body cuts up may lose its colour, and a part must not pass for the whole.
        if tags and math.isclose(area, before.get(_colour(index), ([], 0.0))[1], rel_tol=1e-6):
            gmsh.model.addPhysicalGroup(2, tags, name=name)


def _colour(index: int) -> tuple[int, ...]:
    """Blue is a check on red and green, so that a colour that has been changed matches no name."""
    red, green = divmod(index, 256)
    return red, green, (101 * red + 37 * green + 11) % 256


def _painted(gmsh: Any) -> dict[tuple[int, ...], tuple[list[int], float]]:
    """The faces of each colour, and their area."""
    faces: dict[tuple[int, ...], list[int]] = {}
    for _, tag in gmsh.model.getEntities(2):
        *colour, opacity = gmsh.model.getColor(2, tag)
        if opacity:
            faces.setdefault(tuple(colour), []).append(tag)
    return {
        colour: (tags, sum(gmsh.model.occ.getMass(2, tag) for tag in tags)) for colour, tags in faces.items()
    }


@contextmanager
def _prints_to_stderr() -> Iterator[None]:
    """OpenCASCADE prints its complaints on standard output, which may be carrying JSON."""
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)


def _coloured(text: str, groups: list[list[str]]) -> str:
    """`text` without its own colours, and with a colour for each group of faces."""
    last = max(map(int, re.findall(r"#(\d+)\s*=", text)))
    lines: list[str] = []

    def add(entity: str) -> str:
        lines.append(f"#{last + len(lines) + 1} = {entity};\n")
        return f"#{last + len(lines)}"

    styled = []
    for index, faces in enumerate(groups):
        shares = ",".join(f"{level / 255:.6f}" for level in _colour(index))
        style = add(f"COLOUR_RGB('',{shares})")
        for wrapper in (
            *("FILL_AREA_STYLE_COLOUR('',{})", "FILL_AREA_STYLE('',({}))", "SURFACE_STYLE_FILL_AREA({})"),
            *(
                "SURFACE_SIDE_STYLE('',({}))",
                "SURFACE_STYLE_USAGE(.BOTH.,{})",
                "PRESENTATION_STYLE_ASSIGNMENT(({}))",
            ),
        ):
            style = add(wrapper.format(style))
        styled += [add(f"STYLED_ITEM('',({style}),{face})") for face in faces]
    context = add("REPRESENTATION_CONTEXT('','')")
    add(f"{_PRESENTATION}('',({','.join(styled)}),{context})")
    data, end, rest = text.rpartition("ENDSEC")
    data = re.sub(r"(=\s*)(?:OVER_RIDING_)?STYLED_ITEM\s*\([^;]*;", r"\1REPRESENTATION_ITEM('');", data)
    data = re.sub(rf"(=\s*)(?:{_PRESENTATION}|DRAUGHTING_MODEL)\b", r"\1REPRESENTATION", data)
    return data + "".join(lines) + end + rest
