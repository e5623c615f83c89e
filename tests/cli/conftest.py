import pytest


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Tests run side by side, where threads that spin while they wait would starve one another.
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
