"""A pytest plugin: the names that every docstring example may use."""

import networkx as nx
import pytest

import nx_cft


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace.update(nx=nx, nx_cft=nx_cft)
