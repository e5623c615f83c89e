"""The package is that of the build tree, unless ESCRK_TEST_INSTALLED is set."""

import importlib.util
import os
import sys

import pytest
from support import BUILD

os.environ["MPLBACKEND"] = "agg"
if not os.environ.get("ESCRK_TEST_INSTALLED"):
    os.environ["PYTHONPATH"] = str(BUILD / "lib/python3/dist-packages")
    sys.path.insert(0, os.environ["PYTHONPATH"])
assert importlib.util.find_spec("escrk._core"), "build with -DESCRK_EXTENSION=ON"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
