"""A Griffe extension for the API reference: input tables get their arguments and docstrings at run time."""

import inspect

import griffe

import femfatigue
from femfatigue.schema import Inputs


def parameter(name, field):
    plain = field.default if isinstance(field.default, float | int | str) else None
    default = None if field.is_required() else repr(plain)
    return griffe.Parameter(field.alias or name, kind=griffe.ParameterKind.keyword_only, default=default)


class LiveDocstrings(griffe.Extension):
    def on_package(self, *, pkg, **_):
        for name in femfatigue.__all__:
            table = getattr(femfatigue, name)
            if inspect.isclass(table) and issubclass(table, Inputs):
                described = pkg[name].final_target
                described.docstring.value = table.__doc__
                keys = griffe.Parameters(*(parameter(*item) for item in table.model_fields.items()))
                described.members.clear()
                described.set_member("__init__", griffe.Function("__init__", parameters=keys))
