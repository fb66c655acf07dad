"""Workers build what is expected, and whatever becomes of them, the answer is the same."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

# It counts as installed, so workers may import it. Each job gives the process that did it.
LIBRARY = """
import os, time
from fluidnet.caching import jobs, store

EDITION = "a"

def job(name):
    def build():
        if jobs.in_worker and name == "crashes": os._exit(1)
        if name == "fails": raise ValueError("its own message")
        if name == "hangs": time.sleep(60)
        print("noise")
        return b"%d" % os.getpid()
    return int(store.stored("tests", name + EDITION, build))
"""
START = """
import os, sys, psutil, library
from fluidnet.caching import jobs, pool, store
pool.cores = lambda: 2
print("started", file=sys.stderr)

def elsewhere(*names, job=library.job):
    for name in names:
        jobs.expect(job, name)
    return [job(name) != os.getpid() for name in names]
"""


@pytest.fixture
def start(tmp_path):
    """Runs a script that has no `__main__` guard."""
    installed = tmp_path / "site-packages"
    installed.mkdir()
    (installed / "library.py").write_text(LIBRARY)
    path = os.pathsep.join([str(installed), *sys.path])
    given = {"FLUIDNET_CACHE": str(tmp_path), "FLUIDNET_PARALLEL": "1", "PYTHONPATH": path}

    def started(script, **more):
        (tmp_path / "script.py").write_text(START + script)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-u", tmp_path / "script.py"]
        return subprocess.Popen(command, env=os.environ | given | more, **pipes)

    return started


def finished(process):
    out, err = process.communicate(timeout=100)
    assert (process.returncode, err) == (0, "started\n")
    return out


def test_workers_build_all_but_a_few_jobs_a_users_own_and_what_they_would_build_otherwise(start):
    script = """
assert elsewhere("one", "two") == [False] * 2
assert elsewhere("x", "y", "z") == [True] * 3
assert elsewhere("p", "q", "r", job=lambda name: library.job(name)) == [False] * 3
library.EDITION = "changed here alone"
assert elsewhere("x", "y", "z") == [False] * 3
"""
    assert finished(start(script)).count("noise") == 8
    assert finished(start('assert elsewhere("x", "y", "z") == [True] * 3')) == ""


def test_jobs_that_nothing_has_asked_for_can_be_finished(start, tmp_path):
    script = """
for name in "abcdef":
    jobs.expect(library.job, name)
library.job("f")
pool.finish()
"""
    finished(start(script))
    assert len(list(tmp_path.glob("tests/*.bin"))) == 6


def test_workers_that_are_started_early_take_even_a_single_job(start):
    script = """
assert store.is_empty("tests")
pool.warm_up(os.getpid)
assert elsewhere("one") == [True] and not store.is_empty("tests")
"""
    finished(start(script))


def test_a_job_that_fails_or_kills_its_worker_is_done_here(start):
    script = """
jobs.expect(library.job, "fails")
assert elsewhere("crashes", "x", "y")[0] is False
try:
    library.job("fails")
except ValueError as error:
    print(error)
"""
    assert finished(start(script)).endswith("its own message\n")


def test_workers_need_no_room_on_disk_and_end_when_idle(start):
    script = """
store.write_cached, pool._IDLE_TIME = lambda *_: None, 0.5
assert elsewhere("x", "y", "z") == [True] * 3
assert not psutil.wait_procs(psutil.Process().children(), timeout=20)[1]
"""
    finished(start(script))


@pytest.mark.parametrize(
    "change", ['os.environ["FLUIDNET_PARALLEL"] = "0"', 'sys.executable += "-gone"']
)
def test_without_workers(start, change):
    finished(start(f'{change}\nassert not any(elsewhere("x", "y", "z"))'))


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_an_interrupt_or_its_parent(start, ending):
    script = """
jobs.expect(library.job, "hangs")
elsewhere("x", "y", "z")
pool._pool.wait_for = lambda name, usual=pool._pool.wait_for: print("waiting") or usual(name)
try:
    library.job("hangs")
except KeyboardInterrupt:
    print(psutil.Process().children())
"""
    with start(script) as process:
        assert process.stdout.readline() == "waiting\n"
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, ending))
        assert process.stdout.read() == ("[]\n" if ending == "SIGINT" else "")
    assert len(workers) == 2
    alive = psutil.wait_procs(workers, timeout=0)[1]
    for _ in range(200):
        if alive := [x for x in alive if x.is_running() and x.status() != psutil.STATUS_ZOMBIE]:
            psutil.wait_procs(alive, timeout=0.1)
    assert not alive


def test_a_worker_builds_the_same_tables_with_less_of_coolprop(start, tmp_path):
    script = """
import fluidnet as fn
from fluidnet.properties.real import real_fluid
pool._FEWEST_JOBS = 1
real_fluid.tables("R32").tofile(os.environ["FLUIDNET_CACHE"] + "/built")  # scaled from propane
assert "CoolProp" not in sys.modules
"""
    from fluidnet.properties.real import table_builder

    finished(start(script))
    assert (tmp_path / "built").read_bytes() == table_builder.build("R32").tobytes()
