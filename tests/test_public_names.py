"""Each public name has a docstring whose example runs, and an entry in the reference."""

import doctest
import inspect
import re
from importlib import metadata

import pytest

import study
from study.cli import app
from tests.campaign.helpers import cli
from tests.support import ROOT

REFERENCE = (ROOT / "docs" / "reference.md").read_text()


@pytest.mark.parametrize("name", study.__all__)
def test_the_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(study, name)
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing):
        parameters, _ = text.split("\nReturns\n")
        described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*(?=\n    )", parameters)))
        assert described == list(inspect.signature(thing).parameters)
    example = doctest.DocTestParser().get_doctest(
        text, {"study": study, "__name__": "__main__"}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_reference_lists_exactly_the_public_names_with_their_parameters():
    listed = dict(re.findall(r"(?m)^\| `study\.(\w+)(.*?)`", REFERENCE))
    assert sorted(listed) == sorted(study.__all__)
    for name, call in listed.items():
        if inspect.isfunction(thing := getattr(study, name)):
            assert re.findall(r"\w+", call) == list(inspect.signature(thing).parameters)


def test_the_reference_lists_exactly_the_commands_with_their_flags():
    listed = dict(re.findall(r"(?m)^\| `study ([a-z][\w-]+)(.*)", REFERENCE))
    assert sorted(listed) == sorted(app.commands)
    for name, row in listed.items():
        flags = {flag for parameter in app.commands[name].params for flag in parameter.opts if flag[0] == "-"}
        assert set(re.findall(r"`(-[\w-]+)", row)) == flags


def test_the_version_is_that_of_the_package_and_the_citation():
    version = study.__version__
    assert metadata.version("graph-solver-study") == version
    assert cli("--version").stdout == f"graph-solver-study {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_api_page_shows_exactly_the_public_names():
    shown = re.findall(r"(?m)^::: study\.(\w+)$", (ROOT / "docs" / "api.md").read_text())
    assert sorted(shown) == sorted(study.__all__)
