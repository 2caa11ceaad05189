"""A write leaves the old file or the whole new one."""

import os
import subprocess
import sys

import pytest

from qmp_circuits._shared.atomic import atomic_write, check_writable

DIES_WHILE_WRITING = """
import os, pathlib, sys
from qmp_circuits._shared.atomic import atomic_write

with atomic_write(pathlib.Path(sys.argv[1])) as file:
    file.write(b"half")
    file.flush()
    os._exit(0)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs file locks")
def test_the_next_write_removes_what_a_killed_writer_left(tmp_path):
    subprocess.run([sys.executable, "-c", DIES_WHILE_WRITING, tmp_path / "lost"], check=True)
    assert len(list(tmp_path.glob(".qmp-*.tmp"))) == 1
    with atomic_write(tmp_path / "out") as file:
        file.write(b"new")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize("written", [b"", b"slow"])
def test_a_writer_that_is_still_at_work_keeps_its_file(tmp_path, written):
    with atomic_write(tmp_path / "slow") as slow:
        slow.write(written)
        slow.flush()
        with atomic_write(tmp_path / "quick") as quick:
            quick.write(b"quick")
    assert (tmp_path / "slow").read_bytes() == written


def test_another_machines_leftover_goes_only_when_it_is_old(tmp_path):
    old, new, users = (tmp_path / f".qmp-{name}.tmp" for name in ("a" * 16, "b" * 16, "notes"))
    for path in (old, new, users):
        path.write_bytes(b"half")
    for path in (old, users):
        os.utime(path, (1e9, 1e9))
    with atomic_write(tmp_path / "out"):
        pass
    assert set(tmp_path.glob(".qmp-*")) == {new, users}


def test_interruption_keeps_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_new_file_has_normal_permissions(tmp_path):
    (tmp_path / "normal").touch()
    with atomic_write(tmp_path / "out") as file:
        file.write(b"new")
    assert (tmp_path / "out").stat().st_mode == (tmp_path / "normal").stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_link_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


def test_check_writable(tmp_path, monkeypatch):
    check_writable(tmp_path / "out")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="it is a folder"):
        check_writable(tmp_path)
    with pytest.raises(ValueError, match="no folder"):
        check_writable(tmp_path / "absent" / "out")
    (tmp_path / "out").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to anything
    with pytest.raises(ValueError, match="read-only"):
        check_writable(tmp_path / "out")
