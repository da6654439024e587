"""Lists the public names, arguments, flags and case keys. Run it to add new ones to the released list."""

import inspect
from importlib import import_module
from pathlib import Path

import typer
from key_reference import tables_in

import femfatigue
from femfatigue import extend, plot
from femfatigue.analyses.running import ANALYSES, case_class
from femfatigue.cli import COMMANDS
from femfatigue.joints.base import Joint

RELEASED = Path(__file__).parents[1] / "tests" / "released" / "surface.txt"


def case_keys(table, prefix):
    for name, field in table.model_fields.items():
        key = f"{prefix}.{field.alias or name}"
        yield key
        for inner in tables_in(field):
            kind = f"[{inner.model_fields['type'].default}]" if issubclass(inner, Joint) else ""
            yield from case_keys(inner, key + kind)


def python_names(module):
    for name in module.__all__:
        yield f"{module.__name__}.{name}"
        thing = getattr(module, name)
        arguments = getattr(thing, "model_fields", ())
        if inspect.isfunction(thing) or hasattr(thing, "__dataclass_fields__"):
            arguments = inspect.signature(thing).parameters
        yield from (f"{module.__name__}.{name}({argument})" for argument in arguments)


def flags(command):
    application = typer.Typer(add_completion=False)
    application.command()(import_module(f"femfatigue.cli.{command}").command)
    yield f"command {command}"
    for parameter in typer.main.get_command(application).params:
        yield from (f"command {command} {flag}" for flag in parameter.opts if flag.startswith("-"))


def public_surface():
    return {
        *(key for analysis in ANALYSES for key in case_keys(case_class(analysis), f"key {analysis}")),
        *(name for module in (femfatigue, extend, plot) for name in python_names(module)),
        *(flag for command in COMMANDS for flag in flags(command)),
    }


def released_surface():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released_surface() | public_surface())) + "\n", encoding="utf-8")
