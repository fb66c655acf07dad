import json
import os
import subprocess
import sys

import pytest

SCRIPT = """
import json, logging, sys
import fluidnet as fn
logging.basicConfig(level=logging.INFO)
net = fn.Network()
block = net.add(fn.Node("block", T=400, capacity=20))
net.add(fn.Conductor("loss", block, net.add(fn.Boundary("room", T=300)), conductance=2))
result = net.simulate(10)
if "--light" in sys.argv:
    assert not {"numba", "pint", "scipy"} & set(sys.modules)
print(json.dumps([result.final["block.T"], result.notes]))
"""


def start(*options, **environment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", SCRIPT, *options]
    return subprocess.Popen(command, env=os.environ | environment, **pipes)


def compiled_anything(process):
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    assert json.loads(out) == [pytest.approx(336.788, abs=0.01), []]
    return "Compiling" in err


def test_cache_survives_a_race_and_damage(tmp_path):
    cache = {"FLUIDNET_CACHE": str(tmp_path)}
    assert any([compiled_anything(process) for process in [start(**cache), start(**cache)]])  # noqa: C419
    for path in tmp_path.glob("compiled/two_ports*.bin"):
        content = path.read_bytes()
        path.write_bytes(content[:500] + bytes(200) + content[700:])
    assert compiled_anything(start(**cache))
    assert not compiled_anything(start(*["--light"] * (os.name != "nt"), **cache))


def test_compilation_can_be_turned_off(tmp_path):
    assert not compiled_anything(start(FLUIDNET_JIT="0", FLUIDNET_CACHE=str(tmp_path)))
