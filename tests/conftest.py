"""Fixtures for all tests: the real data, and real QGIS with the plugin loaded."""

import gc
import os

import pytest
from support import DATA, Run, start_qgis


@pytest.fixture(scope="session")
def data():
    """The folder of real data. Without it a test is skipped, except in CI."""
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"No real data at {DATA}: set TERRAMAR_DATA.")
    return DATA


@pytest.fixture(scope="session")
def qgis_app():
    return start_qgis()


@pytest.fixture
def run(qgis_app, tmp_path, monkeypatch):
    """`run("decimate", INPUT=..., OUTPUT=...)` runs an algorithm in QGIS, in a temporary working folder."""
    monkeypatch.chdir(tmp_path)
    runner = Run()
    yield runner
    if runner.opened_layers:  # they write beside their files as they close, and know those by relative paths
        vars(runner).clear()
        gc.collect()
