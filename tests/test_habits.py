"""What readers ordinarily do leaves the checks passing, or gets a message that says what to do."""

import os
import re
import shlex
import shutil
import sys
from itertools import chain

import nbformat
import pytest

from helpers import (
    RESIDLIFE,
    assert_same_results,
    copy_checkout,
    run,
    succeed,
    user_environment,
)
from images import excusing_other_versions
from lab import run_all_and_save
from residlife.compendium.paths import FIGURES, ROOT, essays
from residlife_tool.running.staging import digest

pytestmark = pytest.mark.slow

NBVAL = sys.executable, "-m", "pytest", "--nbval", "-W", "default"
QUICKEST = essays()[4]
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
needs_make = pytest.mark.skipif(
    not (shutil.which("make") and (ROOT / ".tools" / "bin" / "uv").exists()),
    reason="this checkout was not set up by make",
)


# Notebook 1 has studies, whose counters only a person sees.
@pytest.mark.parametrize("name", [essays()[0], "your_data"])
def test_run_all_and_save_stores_no_local_path_and_nbval_passes(name, tmp_path):
    environment = copy_checkout(tmp_path)
    path = tmp_path / "notebooks" / f"{name}.ipynb"
    run_all_and_save(path, environment)
    assert list((tmp_path / "notebooks" / "residlife-out").rglob("*.png"))
    assert tmp_path.name not in path.read_text(encoding="utf-8")
    succeed(*NBVAL, path, cwd=tmp_path, env=environment)


def test_a_personal_ipython_profile_changes_nothing(tmp_path):
    profile = tmp_path / "ipython" / "profile_default"
    (profile / "startup").mkdir(parents=True)
    (profile / "ipython_config.py").write_text('c.InteractiveShell.ast_node_interactivity = "all"')
    start_up = profile / "startup" / "formats.py"
    start_up.write_text("import pandas; pandas.options.display.float_format = '{:.1f}!'.format")
    personal = {"IPYTHONDIR": str(profile.parent), "PYTHONSTARTUP": str(start_up)}
    environment, file = user_environment() | personal, f"notebooks/{QUICKEST}.ipynb"
    succeed(*NBVAL, file, cwd=ROOT, env=environment)
    succeed(RESIDLIFE, "reproduce", QUICKEST, "--out", tmp_path, env=environment)
    assert ".0!" not in (tmp_path / file).read_text(encoding="utf-8")
    # Plain papermill does use the profile, which shows that it is a working one.
    papermill = sys.executable, "-m", "papermill", ROOT / file, "out.ipynb"
    succeed(*papermill, "-p", "output_dir", "mine", cwd=tmp_path, env=environment)
    assert ".0!" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")


def test_nbval_passes_in_two_processes_and_leaves_a_readers_notebooks_alone(tmp_path):
    environment = copy_checkout(tmp_path)
    shutil.rmtree(tmp_path / "notebooks")
    (tmp_path / "notebooks").mkdir()
    counting = ["count = 0", *(f"count += 1; assert count == {k}" for k in range(1, 20))]
    for name, sources in {"a": counting, "b": counting, "a-Copy1": ["1 / 0"]}.items():
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        nbformat.write(notebook, tmp_path / "notebooks" / f"{name}.ipynb")
    done = succeed(*NBVAL, "-n", "2", "notebooks", cwd=tmp_path, env=environment)
    assert "40 passed" in done.stdout


def test_a_copys_tests_refuse_the_originals_library(tmp_path):
    copy_checkout(tmp_path)
    refused = run(*NBVAL, f"notebooks/{QUICKEST}.ipynb", cwd=tmp_path, env=user_environment())
    assert refused.returncode != 0 and "run `make setup` here" in refused.stderr


def make(*arguments, cwd):
    """With no network: uv's cache holds what this checkout's own `make setup` needed."""
    inherited = {k: v for k, v in user_environment().items() if not k.startswith("MAKE")}
    return run(*arguments, cwd=cwd, env=inherited | {"UV_OFFLINE": "1"})


HATCHLING = "hatchling", "packaging", "pathspec", "pluggy", "tomlkit", "trove-classifiers"


def locked_entries(*names):
    entries = (ROOT / "requirements.txt").read_text().replace("\\\n", "").splitlines()
    return "".join(f"{entry}\n" for entry in entries if entry.partition("==")[0] in names)


@pytest.fixture
def small_project(tmp_path):
    """Our Makefile, for a project whose command prints where its code is."""
    folder = tmp_path / "first place"
    folder.mkdir()
    shutil.copy(ROOT / "Makefile", folder)
    (folder / ".tools").symlink_to(ROOT / ".tools")
    (folder / "requirements.txt").write_text(locked_entries(*HATCHLING))
    (folder / "where.py").write_text("def main(): print(__file__)")
    (folder / "pyproject.toml").write_text(
        '[project]\nname = "where"\nversion = "1"\nscripts = {residlife = "where:main"}\n'
        '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"\n'
        '[tool.hatch.build]\ndev-mode-dirs = ["."]\n'
    )
    return folder


@needs_make
@pytest.mark.parametrize("command", [("mv",), ("cp", "-a")], ids=["moved", "copied"])
def test_make_mends_a_moved_or_copied_checkout(command, small_project):
    """The script of a locked package, here a wheel of our own, must follow the checkout too."""
    locked = small_project.with_name("locked")
    locked.mkdir()
    (locked / "which.py").write_text("import sys\ndef main(): print(sys.prefix)")
    text = (small_project / "pyproject.toml").read_text()
    (locked / "pyproject.toml").write_text(re.sub("where|residlife", "which", text))
    succeed(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=locked)
    (wheel,) = (locked / "dist").iterdir()
    pin = f"which @ {wheel.as_uri()} --hash=sha256:{digest(wheel)}"
    (small_project / "requirements.txt").write_text(locked_entries(*HATCHLING) + pin)

    assert str(small_project) in make("make", "reproduce", cwd=small_project).stdout
    second = small_project.with_name("second place")
    succeed(*command, small_project, second)
    assert str(second / "where.py") in make("make", "reproduce", cwd=second).stdout
    assert succeed(second / ".venv" / "bin" / "which").stdout.strip() == str(second / ".venv")
    assert "Installing" not in make("make", "setup", cwd=second).stdout


@needs_make
def test_once_set_up_make_needs_neither_the_network_nor_uvs_cache(small_project, tmp_path):
    """`reproduce` stands for `test` and `lab` too: all that they fetch, they fetch in `setup`."""
    assert make("make", "setup", cwd=small_project).returncode == 0
    done = make("env", f"UV_CACHE_DIR={tmp_path / 'empty'}", "make", "reproduce", cwd=small_project)
    assert done.stdout.strip() == str(small_project / "where.py"), done.stderr


@needs_make
@pytest.mark.parametrize("user", ["0", "1000"])
def test_make_lab_tells_root_what_to_do_and_never_does_it_unasked(user, tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    (folder := tmp_path / "bin").mkdir()
    for name, script in {"id": f"echo {user}", "jupyter": 'echo "$@"; exit 1'}.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    lab = "env", f"PATH={folder}:{os.environ['PATH']}", "make", "--old-file=setup", "lab"
    refused = make(*lab, cwd=tmp_path)
    assert refused.returncode != 0 and "--allow-root" not in refused.stdout
    assert ("make lab LAB_FLAGS=--allow-root" in refused.stderr) == (user == "0")
    assert "--allow-root" in make(*lab, "LAB_FLAGS=--allow-root", cwd=tmp_path).stdout


@pytest.mark.skipif(os.name != "posix", reason="Windows has no read-only folders of this kind")
def test_a_read_only_checkout_says_what_to_do_and_that_works(tmp_path):
    # Root may write anywhere, unless it gives up that right.
    as_user = ("setpriv", "--bounding-set=-dac_override") if IS_ROOT else ()
    if as_user and not (shutil.which("setpriv") and run(*as_user, "true").returncode == 0):
        pytest.skip("nothing is read-only for root")
    checkout, out = tmp_path / "checkout", tmp_path / "out"
    options = {"cwd": checkout, "env": copy_checkout(checkout)}
    papermill = (
        sys.executable,
        "-m",
        "papermill",
        f"notebooks/{QUICKEST}.ipynb",
        tmp_path / "a.ipynb",
    )
    succeed("chmod", "-R", "a-w", checkout)
    try:
        assert "another with --out" in run(*as_user, RESIDLIFE, "reproduce", **options).stderr
        assert "another with output_dir" in run(*as_user, *papermill, **options).stderr
        if shutil.which("make"):
            refused = run(*as_user, "make", "-f", ROOT / "Makefile", "reproduce", **options)
            assert "read-only" in refused.stderr and "--out" in refused.stderr
        done = succeed(*as_user, RESIDLIFE, "reproduce", QUICKEST, "--out", out, **options)
    finally:
        succeed("chmod", "-R", "u+w", checkout)
    assert "Made 5 figures and 4 tables" in done.stdout
    assert done.stdout.count("  differs  ") == done.stdout.count("its numbers agree")
    with excusing_other_versions():
        assert "All are unchanged" in done.stdout


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux can limit the cores")
def test_one_core_of_a_large_host_runs_one_notebook_at_a_time(tmp_path):
    script = (
        "import os, sys; os.cpu_count = lambda: 64;"
        "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
        "from residlife.cli import main; sys.exit(main())"
    )
    environment = {k: v for k, v in os.environ.items() if k != "LOKY_MAX_CPU_COUNT"}
    command = sys.executable, "-c", script, "reproduce", "3", "5", "--out", tmp_path
    lines = succeed(*command, env=environment).stdout.splitlines()
    assert [line.split()[0] for line in lines[:4]] == ["Running", "Done", "Running", "Done"]


def test_a_notebook_that_starts_its_own_dask_cluster_ends_normally(tmp_path):
    environment = copy_checkout(tmp_path)
    path = tmp_path / "notebooks" / f"{essays()[0]}.ipynb"
    notebook = nbformat.read(path, 4)
    cluster = (
        "from distributed import LocalCluster\n"
        "cluster = LocalCluster(n_workers=1, host='127.0.0.1', dashboard_address=None)"
    )
    notebook.cells.append(nbformat.v4.new_code_cell(cluster))
    nbformat.write(notebook, path)
    done = succeed(RESIDLIFE, "reproduce", "1", "--out", "out", cwd=tmp_path, env=environment)
    assert "AttributeError" not in done.stderr
    assert_same_results(tmp_path / "out" / "figures" / path.stem, FIGURES / path.stem)


def blocks_in(page):
    """Each block of shell commands, as the words of its lines."""
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    return [[shlex.split(line, comments=True) for line in block.splitlines()] for block in blocks]


def test_no_command_in_the_manual_needs_an_activated_environment():
    """But for those in the block that activates one."""
    blocks = [block for page in ROOT.glob("d*/*.md") for block in blocks_in(page)]
    (with_conda,) = (block for block in blocks if ["conda", "activate", "residlife"] in block)
    programs = {words[0] for block in blocks if block != with_conda for words in block}
    assert {name for name in programs if not name.startswith(".venv/bin/")} <= {"make", "python3"}


def test_the_readmes_commands_work_as_typed(tmp_path):
    environment = copy_checkout(tmp_path)
    figure = tmp_path / "figures" / "02_dprl_estimator" / "figure_3.png"
    assert figure.relative_to(tmp_path).as_posix() in (ROOT / "README.md").read_text("utf-8")
    regenerated = []
    for program, *arguments in chain(*blocks_in(ROOT / "README.md")):
        if program != "make":
            figure.unlink(missing_ok=True)
            installed = RESIDLIFE.with_name(program.removeprefix(".venv/bin/"))
            succeed(installed, *arguments, cwd=tmp_path, env=environment)
            regenerated += [program] if figure.exists() else []
    assert regenerated == [".venv/bin/residlife", ".venv/bin/papermill"]
