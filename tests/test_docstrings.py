"""Every public name says what it is, and the examples in the docstrings are true."""

import ast
import doctest
import inspect
import re
import sys
from functools import cache
from importlib import import_module
from itertools import pairwise

import pytest
from public_names import MODULES, public_names

import ik7core as ik7

ENTRY = re.compile(r"^    (\w+): \S", re.MULTILINE)
WITH_EXAMPLES = [name for name in ik7.__all__ if ">>>" in (getattr(ik7, name).__doc__ or "")]


@cache
def documented_in(owner):
    """The names in a module or class that have a docstring, or an entry under its Args or Attributes."""
    tree = ast.parse(inspect.getsource(owner))
    node = tree.body[0] if inspect.isclass(owner) else tree
    names = set(ENTRY.findall(ast.get_docstring(node) or ""))
    for statement, following in pairwise([*node.body, None]):
        if isinstance(statement, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(statement):
            names.add(statement.name)
        elif isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant):
            targets = getattr(statement, "targets", [getattr(statement, "target", None)])
            names.update(target.id for target in targets if isinstance(target, ast.Name))
    return names


def is_documented(owner, key):
    """A member that overrides another may leave the words to that one, as `help` does."""
    if inspect.isclass(owner):
        homes = [kind for kind in owner.__mro__ if kind.__module__.startswith("ik7")]
    elif inspect.ismodule(thing := getattr(owner, key)):
        return bool(thing.__doc__)
    else:
        ours = [module for name, module in sys.modules.copy().items() if name.startswith("ik7core.")]
        homes = [module for module in ours if vars(module).get(key) is thing]
    return any(key in documented_in(home) for home in homes)


def resolved(name):
    module, _, key = name.rpartition(".")
    return import_module(name) if name in MODULES else getattr(resolved(module), key)


@pytest.mark.slow
def test_every_public_name_has_a_docstring():
    members = [name.rpartition(".") for name in public_names() if name not in MODULES and " " not in name]
    assert len(members) > 1000
    # The suites' tests have sentences for names.
    assert not [
        f"{owner}.{key}"
        for owner, _, key in members
        if not (key.startswith("test_") or is_documented(resolved(owner), key))
    ]


class Sample:
    """Only some of its members have words.

    Attributes:
        listed: It has an entry.
    """

    bare: int
    listed: int
    told: int
    """It has words."""

    def silent(self):
        pass


def test_a_name_without_words_is_noticed():
    assert documented_in(Sample) == {"listed", "told"}


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_is_true(name):
    (example,) = doctest.DocTestFinder(recurse=False).find(getattr(ik7, name), globs={"ik7": ik7})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
