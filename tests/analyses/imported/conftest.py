"""Small models, solved by CalculiX."""

import shutil
import subprocess

import numpy as np
import pytest

from femfatigue.fem.elements import element_of
from femfatigue.fem.mapping import shape_gradients
from femfatigue.validation.kirsch import grid_cells

KINDS = {"C3D4": "tetra", "C3D10": "tetra10", "C3D6": "wedge", "C3D15": "wedge15", "C3D8": "hexahedron",
         "C3D20": "hexahedron20", "CPE3": "triangle", "CPE6": "triangle6", "CPE4": "quad", "CPE8": "quad8",
         "CPS8": "quad8", "CAX8": "quad8", "S8": "quad8"}  # fmt: skip
FACES = {"tetra": ["012", "031", "132", "230"], "wedge": ["012", "345", "0143", "1254", "2035"],
         "hexahedron": ["0123", "4567", "0145", "1256", "2367", "0347"], "triangle": ["01", "12", "20"],
         "quad": ["01", "12", "23", "30"]}  # fmt: skip
MATERIALS = {"STEEL": (210000, 0.3, 1.2e-5), "SOFT": (70000, 0.3, 2.3e-5)}


class Deck:
    """Blocks of one `body` share their nodes. A `test` takes x, y, z and the body."""

    def __init__(self, path, element):
        self.path, self.element = path, element
        self.cell = element_of(KINDS[element.rstrip("RI")])
        self.numbers, self.cells, self.materials, self.model, self.step = {}, [], [], "", ""

    def block(self, counts, place, body=0, material="STEEL"):
        """`place` is two opposite corners, or a function of the shares of the block."""
        corners = None if callable(place) else np.array(place, float)
        where = place if corners is None else lambda shares: corners[0] + shares * (corners[1] - corners[0])
        points, cells = grid_cells(self.cell.kind, counts, where)
        for nodes in cells:
            own = points[nodes]
            if shape_gradients(self.cell, own[None], self.cell.centre[None])[1] < 0:
                own = own[self.cell.nodes_at(self.cell.nodes[:, [1, 0, 2][: self.cell.dimension]])]
            keys = [(*np.round(np.pad(at, (0, 3 - len(at))), 6).tolist(), body) for at in own]
            self.cells.append([self.numbers.setdefault(key, len(self.numbers) + 1) for key in keys])
            self.materials.append(material)
        return self

    def nodes(self, test):
        return [number for key, number in self.numbers.items() if test(*key)]

    def faces(self, test):
        chosen, sides = set(self.nodes(test)), FACES[self.cell.linear_kind]
        return [
            (number, side)
            for number, nodes in enumerate(self.cells, 1)
            for side, corners in enumerate(sides, 1)
            if all(nodes[int(corner)] in chosen for corner in corners)
        ]

    def hold(self, test, first=1, last=3):
        self.model += "*BOUNDARY\n" + "".join(f"{node},{first},{last}\n" for node in self.nodes(test))
        return self

    def press(self, test, pressure):
        self.step += "*DLOAD\n" + "".join(f"{cell},P{side},{pressure}\n" for cell, side in self.faces(test))
        return self

    def push(self, test, axis, force):
        nodes = self.nodes(test)
        self.step += "*CLOAD\n" + "".join(f"{node},{axis},{force / len(nodes):.8g}\n" for node in nodes)
        return self

    def heat(self, temperature):
        self.model += "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,0\n"
        self.step += "*TEMPERATURE\n" + "".join(
            f"{n},{temperature(*k):.6g}\n" for k, n in self.numbers.items()
        )
        return self

    def tie(self, slave, master):
        name = f"T{len(self.model)}"
        for end, test in (("S", slave), ("M", master)):
            self.model += f"*SURFACE,NAME={name}{end}\n" + "".join(f"{c},S{s}\n" for c, s in self.faces(test))
        self.model += f"*TIE,NAME={name}\n{name}S,{name}M\n"
        return self

    def solve(self, options="", output=""):
        text = "*NODE,NSET=ALL\n" + "".join(f"{n},{k[0]},{k[1]},{k[2]}\n" for k, n in self.numbers.items())
        for name in dict.fromkeys(self.materials):
            text += f"*ELEMENT,TYPE={self.element},ELSET={name}\n"
            for number, (nodes, own) in enumerate(zip(self.cells, self.materials, strict=True), 1):
                row = [str(each) for each in (number, *nodes)]
                text += (
                    ",\n".join(filter(None, map(",".join, (row[:16], row[16:])))) + "\n"
                    if own == name
                    else ""
                )
            modulus, ratio, expansion = MATERIALS[name]
            text += f"*MATERIAL,NAME={name}\n*ELASTIC\n{modulus},{ratio}\n"
            text += f"*EXPANSION\n{expansion}\n*DENSITY\n7.85e-9\n"
            section = "SHELL" if self.element[0] == "S" else "SOLID"
            text += f"*{section} SECTION,ELSET={name},MATERIAL={name}\n" + "5\n" * (self.cell.dimension == 2)
        text += f"{self.model}*STEP{options}\n*STATIC\n{self.step}"
        text += f"*NODE FILE{output}\nU\n*EL FILE{output}\nS\n*END STEP\n"
        self.path.with_suffix(".inp").write_text(text)
        done = subprocess.run(["ccx", self.path.name], cwd=self.path.parent, capture_output=True, text=True)
        assert "*ERROR" not in done.stdout, done.stdout[done.stdout.index("*ERROR") :][:400]
        return self.path.with_suffix(".frd")


@pytest.fixture(scope="session")
def deck(tmp_path_factory):
    if shutil.which("ccx") is None:
        pytest.skip("needs CalculiX")
    return lambda element: Deck(tmp_path_factory.mktemp("ccx") / "model", element)
