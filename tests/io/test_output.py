import errno
import os

import pytest

from routekit import Instance, Plan, save_instance, save_plan
from routekit.core import rules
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


def save(name, path):
    instance = Instance.from_matrix([[0, 1], [1, 0]], salesmen=1, ids="12").replace(name="two")
    if name.startswith("plan"):
        save_plan(Plan(routes=[["2"]]), path / name, instance)
    else:
        save_instance(instance, path / name)


@pytest.mark.parametrize(
    "name", ["a.json", "a.tsp", "a.atsp", "a.sop", "plan.json", "plan.tour", "plan.sol", "plan"]
)
def test_no_writer_drops_a_rule_that_it_has_not_declared(name, tmp_path, monkeypatch):
    known = list(rules.RULES)
    monkeypatch.setattr(rules, "RULES", [*known, rules.Rule("curfew", (), lambda problem: True)])
    with pytest.raises(InputError, match=f"{name}: .* cannot hold the rule 'curfew'; write"):
        save(name, tmp_path)
    assert not list(tmp_path.iterdir())

    monkeypatch.setattr(rules, "RULES", [*known, rules.Rule("curfew", (), lambda problem: False)])
    save(name, tmp_path)
    assert (tmp_path / name).exists()
