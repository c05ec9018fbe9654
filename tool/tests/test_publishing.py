"""A folder of results changes all at once or not at all, and only where it is ours."""

import errno
import itertools
import shutil
import sys
from pathlib import Path

import pytest

from helpers import run, snapshot
from residlife.compendium.errors import RunError
from residlife_tool.running.publishing import MANIFEST, publish
from residlife_tool.running.staging import staging

EARLIER = {"a": "1", "sub/b": "1", "same": "0", "old_gone": "1"}
LATER = {"a": "2", "sub/b": "2", "same": "0", "new/deep/c": "2"}
STEPS = ("replace", "unlink", "mkdir", "rmdir")
MOST_STEPS = 200


def publish_files(out, files):
    with staging(out) as stage:
        for name, text in files.items():
            (stage.new / name).parent.mkdir(parents=True, exist_ok=True)
            (stage.new / name).write_text(text)
        publish(stage, ("old",))


def contents(out):
    return {path.relative_to(out).as_posix(): data for path, data in snapshot(out).items()}


@pytest.fixture
def states(tmp_path):
    """A folder with the earlier results and a file of the user's, and its two rightful states."""
    out = tmp_path / "out"
    publish_files(out, EARLIER)
    (out / "theirs").write_text("mine")
    publish_files(shutil.copytree(out, tmp_path / "after"), LATER)
    return out, contents(out), contents(tmp_path / "after")


def test_only_our_own_unchanged_files_are_replaced(tmp_path):
    publish_files(tmp_path, {"a": "1", "old": "1", "old_edited": "1"})
    (tmp_path / "old_edited").write_text("mine")
    (tmp_path / "theirs").write_text("mine")
    with pytest.raises(RunError, match="old_edited was changed after"):
        publish_files(tmp_path, {"a": "2"})
    (tmp_path / "old_edited").rename(tmp_path / "old_kept")
    publish_files(tmp_path, {"a": "2"})
    found = {p.name: p.read_text() for p in tmp_path.glob("[!.]*")}
    assert found == {"a": "2", "old_kept": "mine", "theirs": "mine"}
    with pytest.raises(RunError, match="theirs is in the way"):
        publish_files(tmp_path, {"a": "3", "theirs": "3"})
    (tmp_path / "a").write_text("edited")
    with pytest.raises(RunError, match="changed after"):
        publish_files(tmp_path, {"a": "3"})


def test_a_format_1_manifest_is_understood(tmp_path):
    (tmp_path / "a").write_text("")
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    (tmp_path / MANIFEST).write_text(f'{{"format": 1, "files": {{"a": "{empty}"}}}}')
    publish_files(tmp_path, {"a": "new"})
    assert (tmp_path / "a").read_text() == "new"


def test_a_failure_at_any_move_changes_nothing(states, monkeypatch):
    out, before, after = states
    replace = Path.replace
    for failing in range(MOST_STEPS):
        moves = itertools.count()

        def flaky(source, target, moves=moves, failing=failing):
            if next(moves) == failing:
                raise PermissionError(13, "Permission denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", flaky)
        try:
            publish_files(out, LATER)
            break
        except RunError as error:
            assert "If it is open in another program" in str(error)
            assert contents(out) == before
    assert failing == 11  # the journal, five files out and five in
    assert contents(out) == after


KILLED = f"""
import itertools, os, pathlib, sys
from residlife_tool.running.publishing import publish
from residlife_tool.running.staging import staging
steps = itertools.count()
def dying(step):
    return lambda *a, **k: os._exit(9) if next(steps) == int(sys.argv[2]) else step(*a, **k)
for name in {STEPS}:
    setattr(os, name, dying(getattr(os, name)))
with staging(pathlib.Path(sys.argv[1])) as stage:
    for name, text in {LATER}.items():
        (stage.new / name).parent.mkdir(parents=True, exist_ok=True)
        (stage.new / name).write_text(text)
    publish(stage, ("old",))
"""


def killed_at(step, out):
    result = run(sys.executable, "-c", KILLED, out, step)
    assert result.returncode in (0, 9), result.stderr
    return result.returncode == 9


def test_a_kill_at_any_step_is_recovered_from(states, tmp_path):
    earlier, before, after = states
    outcomes = []
    for step in range(MOST_STEPS):
        out = shutil.copytree(earlier, tmp_path / str(step))
        if not killed_at(step, out):
            break
        versions = {
            (out / name).read_text() for name in {*EARLIER, *LATER} if (out / name).exists()
        }
        assert not {"1", "2"} <= versions
        killed_at(2 + step % 12, out)  # and the recovery is killed too
        with staging(out):
            pass
        outcomes.append([before, after].index(contents(out)))
        publish_files(out, LATER)
        assert contents(out) == after
    else:
        pytest.fail("the run never reaches its end")
    assert outcomes.count(0) > 20 and outcomes.count(1) > 2


def test_recovery_keeps_what_the_user_wrote_after_the_kill(states, tmp_path):
    for step in range(MOST_STEPS):
        out = shutil.copytree(states[0], tmp_path / str(step))
        assert killed_at(step, out)
        if (out / "a").exists() and (out / "a").read_text() == "2":
            break
    else:
        pytest.fail("the new file never arrives")
    (out / "a").write_text("mine")
    with staging(out):
        assert [contents(out)[name] for name in ("a", "a.earlier", "sub/b")] == [
            b"mine",
            b"1",
            b"1",
        ]


def test_a_users_folder_with_a_name_like_ours_is_left_alone(tmp_path):
    (tmp_path / ".staging-previous" / "figures").mkdir(parents=True)
    (tmp_path / ".staging-previous").chmod(0o755)
    publish_files(tmp_path, {"a": "1"})
    assert (tmp_path / ".staging-previous" / "figures").is_dir()


def test_a_second_run_into_one_folder_is_refused(states):
    out, before, _ = states
    with staging(out) as stage:
        second = run(sys.executable, "-c", KILLED, out, -1)
        assert "another run is writing" in second.stderr
        assert stage.new.is_dir()
    assert contents(out) == before


def test_a_subfolder_may_be_on_another_file_system(tmp_path, monkeypatch):
    publish_files(tmp_path, EARLIER)
    replace, far = Path.replace, tmp_path / "sub"

    def within_one_system(source, target):
        if source.is_relative_to(far) != target.is_relative_to(far):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", within_one_system)
    publish_files(tmp_path, LATER)
    assert {n: d.decode() for n, d in contents(tmp_path).items() if d and n != MANIFEST} == LATER
