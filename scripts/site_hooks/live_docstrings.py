"""A Griffe extension for the API reference: input tables get their arguments and docstrings at run time."""

import inspect
import re

import griffe

import femfatigue
from femfatigue.schema import Inputs

# Griffe would read the choice 'a-b' as a type, and show it as a - b. It leaves plain words as they are.
CHOICES = re.compile(r"""^( *\w+ : )(?=[^,\n]*["'])\{?([^}\n]*)\}?""", re.MULTILINE)


def with_choices_in_words(text):
    return CHOICES.sub(r"\1one of \2", text)


def parameter(name, field):
    plain = field.default if isinstance(field.default, float | int | str | tuple) else None
    default = None if field.is_required() else repr(plain)
    return griffe.Parameter(field.alias or name, kind=griffe.ParameterKind.keyword_only, default=default)


class LiveDocstrings(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = with_choices_in_words(obj.docstring.value)

    def on_package(self, *, pkg, **_):
        for name in femfatigue.__all__:
            table = getattr(femfatigue, name)
            if inspect.isclass(table) and issubclass(table, Inputs):
                described = pkg[name].final_target
                described.docstring.value = with_choices_in_words(table.__doc__)
                keys = griffe.Parameters(*(parameter(*item) for item in table.model_fields.items()))
                described.members.clear()
                described.set_member("__init__", griffe.Function("__init__", parameters=keys))
