"""The examples in the docstrings run, and print what they say."""

import doctest
import importlib
import pkgutil

from plumeworks.algorithms import science


def test_docstring_examples():
    names = [module.name for module in pkgutil.walk_packages(science.__path__, f"{science.__name__}.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 20
    assert sum(result.failed for result in results) == 0
