"""Every public name says what it takes, and has an example that runs."""

import doctest
import inspect
import re
import shutil

import pytest

import femfatigue as ff

PUBLIC = {name: getattr(ff, name) for name in ff.__all__ if callable(getattr(ff, name))}


@pytest.fixture(scope="module")
def examples_folder(tmp_path_factory, models):
    return shutil.copytree(models, tmp_path_factory.mktemp("docstrings") / "models")


def parameters_of(docstring):
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n|\Z)", docstring, re.DOTALL | re.MULTILINE)
    heads = re.findall(r"^\S[^:\n]*", section[1] if section else "", re.MULTILINE)
    return {name.strip(" *") for head in heads for name in head.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_describes_its_parameters(name):
    thing = PUBLIC[name]
    if hasattr(thing, "model_fields"):
        expected = {field.alias or key for key, field in thing.model_fields.items()}
    elif thing is ff.Result or name.endswith("Error"):  # a user does not make these
        expected = set()
    else:
        expected = set(inspect.signature(thing).parameters)
    assert parameters_of(inspect.getdoc(thing)) == expected


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_that_runs(name, examples_folder, monkeypatch):
    monkeypatch.chdir(examples_folder)
    found = {test.name: test for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={})}
    assert any(f".{name}" in example.source for example in found[name].examples)
    runner, report = doctest.DocTestRunner(verbose=False), []
    for test in found.values():
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)
