import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    """Some of the manual's examples save files."""
    monkeypatch.chdir(tmp_path)
