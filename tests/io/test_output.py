import errno
import os

import pytest

from routekit.errors import InputError
from routekit.io.output import check_outputs, write_atomically

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


@pytest.fixture
def old(tmp_path):
    file = tmp_path / "old.json"
    file.write_text("old")
    return file


def test_a_failed_write_leaves_the_old_file_and_no_draft(old, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(old, "new")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


@posix_only
def test_a_link_and_the_mode_survive(old):
    old.chmod(0o600)
    link = old.with_name("link")
    link.symlink_to(old)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o600)


@posix_only
def test_a_pipe_is_written_into(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"new")
        assert reader.read() == b"new"


@posix_only
def test_a_loop_of_links_is_bad_input(tmp_path):
    link = tmp_path / "link"
    link.symlink_to(link)
    with pytest.raises(InputError, match="cannot be written"):
        check_outputs([link])
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(link, "new")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["."], "is a folder"),
        (["old.json"], "is an input"),
        (["missing/new"], "cannot be written"),
        (["new", "new"], "two outputs"),
    ],
)
def test_bad_outputs_are_refused_beforehand(old, names, message):
    with pytest.raises(InputError, match=message):
        check_outputs([old.parent / name for name in names], [old])


def test_checking_leaves_nothing_behind(old):
    check_outputs([old.with_name("new"), None], [old, None])
    assert list(old.parent.iterdir()) == [old]
