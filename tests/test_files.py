"""Files that cannot be replaced, their modes, and caches that cannot be written."""

import errno
import os
import shutil
import stat
import subprocess
import sys

import pytest

import fluidnet as fn
from fluidnet import files

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX modes")


def cooling():
    net = fn.Network()
    block = net.add(fn.Node("block", T=400.0, capacity=10.0))
    net.add(fn.Conductor("link", block, net.add(fn.Boundary("room", T=300.0)), conductance=1.0))
    return net


def hold_open(monkeypatch, name, refusals=1000):
    """Refuse to replace a file, as Windows does while a program has it open."""
    replace, left = os.replace, iter(range(refusals))

    def refusing(source, target):
        if os.path.basename(target) == name and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(files, "_PAUSES", (0.0, 0.0))


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, monkeypatch):
    hold_open(monkeypatch, "run.nc", refusals=2)
    assert not cooling().simulate(5, out=tmp_path / "run.nc").notes
    assert os.listdir(tmp_path) == ["run.nc"]


def test_a_run_goes_on_and_resumes_beside_a_file_that_stays_open(tmp_path, monkeypatch):
    out = tmp_path / "run.nc"
    cooling().simulate(5, out=out)
    hold_open(monkeypatch, "run.nc")
    result = cooling().simulate(10, out=out, resume=True)
    assert result.finished and "run.rescued.nc" in result.notes[0]
    assert [fn.load_result(x).time[-1] for x in (out, tmp_path / "run.rescued.nc")] == [5, 10]
    monkeypatch.undo()
    resumed = cooling().simulate(20, out=out, resume=True)
    assert 10 in resumed.time and fn.load_result(out).time[-1] == 20
    assert resumed.final["block.T"] == pytest.approx(313.5335, abs=0.02)  # 300 + 100 / e^2
    assert os.listdir(tmp_path) == ["run.nc"]


def test_a_table_that_is_open_in_a_spreadsheet_is_written_beside_it(tmp_path, monkeypatch):
    (tmp_path / "run.csv").write_text("old")
    hold_open(monkeypatch, "run.csv")
    with pytest.raises(PermissionError, match="saved as .*run.rescued.csv"):
        cooling().simulate(1).to_csv(tmp_path / "run.csv")
    assert (tmp_path / "run.csv").read_text() == "old"
    assert "block.T" in (tmp_path / "run.rescued.csv").read_text()


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_an_overwritten_file_keeps_its_mode_and_its_links(mode, tmp_path):
    out, link, result = tmp_path / "run.nc", tmp_path / "latest.nc", cooling().simulate(1)
    out.touch()
    usual = out.stat().st_mode
    out.chmod(mode)
    link.symlink_to(out)
    result.save(link)
    result.save(tmp_path / "new.nc")
    assert link.is_symlink() and fn.load_result(out).time[-1] == 1
    assert stat.S_IMODE(out.stat().st_mode) == mode
    assert (tmp_path / "new.nc").stat().st_mode == usual


# Modes do not bind root, so the folder is made read-only by refusing the trial of it.
USES_CACHES = """
import logging, os, sys
from fluidnet import files, units
from fluidnet.compiling import jit
from fluidnet.correlations.blending import ramp
from fluidnet.properties.cache import stored

def refuse(path, check=files.check_writable):
    if str(path).startswith(os.environ["FLUIDNET_CACHE"]):
        raise PermissionError(path)
    check(path)

if sys.argv[1] == "read-only":
    files.check_writable = refuse
logging.basicConfig(level=logging.INFO)
half = jit.compiled("f8(f8, f8, f8)", "the ramp")(ramp)(1.0, 0.0, 2.0)
print(half, units.to_si("200 cbar", "Pa"), end=" ")
print(stored("table", sys.argv[1].encode), "pint" in sys.modules)
"""


def test_a_warm_cache_is_used_when_copied_and_read_only(tmp_path):
    def run(kind):
        given = {"FLUIDNET_CACHE": str(tmp_path / kind), "TMPDIR": str(tmp_path)}
        command = [sys.executable, "-c", USES_CACHES, kind]
        done = subprocess.run(command, env=os.environ | given, capture_output=True, text=True)
        return done.stdout.strip(), "Compiling" in done.stderr

    def contents():
        return {x: x.stat().st_mtime_ns for x in (tmp_path / "read-only").rglob("*")}

    assert run("warm") == ("0.5 200000.0 b'warm' True", True)
    shutil.copytree(tmp_path / "warm", tmp_path / "read-only", copy_function=shutil.copy)
    before = contents()
    assert run("read-only") == ("0.5 200000.0 b'warm' False", False)
    assert contents() == before
