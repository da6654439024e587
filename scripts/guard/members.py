"""The signatures of public functions, and the methods, properties and attributes of public classes."""

import ast
import inspect
from inspect import Parameter

import femfatigue
from femfatigue import extend
from guard import RELEASED, subjects

MEMBERS = RELEASED / "members.txt"

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)

# Of what functions return, the records hold the attributes that are JSON keys. The manual offers these too.
_DOCUMENTED = {
    "run_case()": ["to_dict"],
    "fit_curve()": ["mean_curve", "characteristic_curve"],
    "fit_formula()": ["predict", "exponents", "response", "largest_error", "rms_error"],
    "field_from_skfem()": ["stress"],
}


def _owners():
    import pyvista

    damage = {"analysis": "damage", "curve": "iiw:71", "load": {"membrane": 100}}
    return {
        "run_case()": type(femfatigue.run_case(damage)),
        "fit_curve()": type(subjects.fitted_curve()),
        "fit_formula()": type(subjects.fitted_formula()),
        "field_from_skfem()": type(subjects.skfem_field()),
        "mesh.fatigue": type(pyvista.ImageData().fatigue),
    }


def _default(value):
    """A default as source text; `...` where it is an object."""
    try:
        return repr(ast.literal_eval(repr(value)))
    except (ValueError, SyntaxError):
        return "..."


def _arguments(thing):
    if hasattr(thing, "model_fields"):
        keys = [
            (field.alias or name) + ("" if field.is_required() else f"={_default(field.default)}")
            for name, field in thing.model_fields.items()
        ]
        return f"(*, {', '.join(keys)})"
    parameters = list(inspect.signature(thing).parameters.values())
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    for index, each in enumerate(bare):
        if each.default is not each.empty:
            bare[index] = each.replace(default=ast.literal_eval(_default(each.default)))
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=...")


def _class_members(label, owner):
    ours = [base for base in owner.__mro__ if base.__module__.startswith("femfatigue")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    for name in sorted(names - {"model_config"}):
        if not name.startswith("_") and name in _DOCUMENTED.get(label, names):
            member = getattr(owner, name, None)
            is_method = inspect.isroutine(member) and callable(member)
            is_field = any(name in inspect.get_annotations(base) for base in ours)
            yield f"{label}.{name}", _arguments(member) if is_method and not is_field else ""


def public_members():
    """Each name with its arguments, or with "" if it is not called."""
    public = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (femfatigue, extend)
        for name in module.__all__
    }
    found, classes = {}, {label: thing for label, thing in public.items() if inspect.isclass(thing)}
    for label, thing in public.items():
        if inspect.isfunction(thing) or (label in classes and not issubclass(thing, Exception)):
            found[label] = _arguments(thing)
    for label, owner in classes.items():
        bases = {**classes, "ValueError": ValueError, "RuntimeError": RuntimeError}
        found |= {f"{label}<{name}": "" for name, base in bases.items() if base in owner.__mro__[1:]}
    for label, owner in (classes | _owners()).items():
        found |= dict(_class_members(label, owner))
    return found


def released_members():
    lines = MEMBERS.read_text(encoding="utf-8").splitlines()
    return {name: arguments for name, _, arguments in (line.partition(" ") for line in lines)}


def write_members(members):
    lines = [f"{name} {arguments}".strip() for name, arguments in sorted(members.items())]
    MEMBERS.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _parameters(arguments):
    return inspect.signature(eval(f"lambda {arguments[1:-1]}: None")).parameters


def accepts_released_calls(released, now):
    """Whether every call that fits the `released` arguments fits those of `now`, and means the same."""
    if not released or not now:
        return released == now
    old, new = _parameters(released), _parameters(now)
    for place, before in enumerate(old.values()):
        if before.kind in _VARIADIC:
            if before.kind not in {each.kind for each in new.values()}:
                return False
            continue
        after = new.get(before.name)
        if after is None or after.kind not in (before.kind, Parameter.POSITIONAL_OR_KEYWORD):
            return False
        if before.kind in _POSITIONAL and list(new).index(before.name) != place:
            return False
        if before.default is not before.empty and after.default is after.empty:
            return False
        if before.default not in (before.empty, ..., after.default):
            return False
    added = [each for name, each in new.items() if name not in old and each.kind not in _VARIADIC]
    return all(each.default is not each.empty for each in added)
