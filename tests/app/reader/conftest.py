import pytest

from qmp_circuits._app.reader import read_signals


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read the signals in it."""

    def read(content, name="in.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_signals(str(path), **options)

    return read
