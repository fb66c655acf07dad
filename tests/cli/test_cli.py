import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

from fluidnet.cli import main
from fluidnet.modelfile.shipped import shipped_models

FEATURES = str(Path(__file__).parent.parent / "modelfile" / "format_1" / "features.toml")
NODE = '[elements.block]\ntype = "Node"\nT = 300\ncapacity = 1000\n[run]\nuntil = 10\n'
DRAINED = """
[parameters]
gas = { type = "IdealGas", gas_constant = 287, gamma = 1.4 }
[elements]
tank = { type = "Volume", fluid = "gas", volume = 1, P = 1e5, T = 300 }
sink = { type = "Plenum", fluid = "gas", P = 1e5, T = 300 }
draw = { type = "MassFlow", from = "tank", to = "sink", flow = "0.2 * (1 + 0 * tank.T)" }
[run]
until = 10
"""


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        return stopped.value.code, *capsys.readouterr()

    return command


def test_json_is_alone_on_standard_output(command):
    Path("loud.py").write_text("print('loading')")
    status, out, err = command(
        "run", FEATURES, "--json", "--set", "capacity=1 kJ/K", "--plugin", "loud.py"
    )
    summary = json.loads(out)
    assert status == 0
    assert summary["half_life"] == pytest.approx(10 * math.log(2), rel=1e-4)
    assert summary["frozen"] is None
    assert abs(summary["mass_balance"]) < 1e-8
    assert "loading" in err and "Solving" in err and "frozen has no value" in err


def test_summary_and_files(command):
    status, out, _ = command("run", FEATURES, "--units", "us", "--out", "r.csv", "--plot", "r.png")
    assert status == 0
    assert ["hottest", "567", "degR"] in [line.split() for line in out.splitlines()]
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    # A result's file is a table that a model can read.
    Path("next.toml").write_text(
        NODE.replace("1000", '1000\nheat = { file = "r.csv", y = "contact.heat" }')
    )
    assert command("check", "next.toml")[0] == 0


def test_a_failed_solve_keeps_its_results(command):
    Path("drained.toml").write_text(DRAINED)
    status, out, err = command("run", "drained.toml", "--json", "--out", "r.csv")
    assert (status, out) == (1, "")
    assert "tank" in err.partition("Error: ")[2]
    with open("r.csv", encoding="utf-8-sig") as file:
        reached = float(list(csv.reader(file))[-1][0])
    assert reached == pytest.approx(1e5 / (287 * 300) / 0.2, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent"], "no model file or shipped model 'absent'"),
        (["run", "."], "is a folder"),
        (["run", FEATURES, "--set", "capacity"], "NAME=VALUE"),
        (["run", FEATURES, "--set", "capacity=3 m"], "does not convert to J/K"),
        (["run", FEATURES, "--out", "absent/r.csv"], "folder does not exist"),
        (["run", FEATURES, "--out", "r.docx"], "ends in .csv"),
        (["run", FEATURES, "--plot", "."], "is a folder"),
        (["run", FEATURES, "--units", "cgs"], "SI or US"),
        (["check", FEATURES, "--plugin", "absent.py"], "cannot read the plug-in"),
        (["describe", "Orifise"], "Did you mean 'Orifice'"),
        (["new", "absent"], "no shipped model"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(command, arguments, message):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert err.startswith("Error: ") and message in err and err.count("\n") == 1


def test_a_title_cannot_drive_the_terminal(command):
    Path("m.toml").write_text('title = "\\u001b[2Jhello"\n' + NODE)
    assert command("check", "m.toml")[:2] == (0, "?[2Jhello: no faults found.\n")


@pytest.mark.parametrize("name", shipped_models())
def test_shipped_models_are_listed_and_copy_whole(command, name):
    assert name in command("models")[1]
    assert "Parameters" in command("models", name)[1]
    assert command("new", name)[0] == 0
    assert command("check", f"{name}.toml")[0] == 0
    Path(f"{name}.toml").write_text("my edits")
    assert command("new", name)[0] == 2
    assert Path(f"{name}.toml").read_text() == "my edits"


def test_describe(command):
    listed = [
        line.split()[0] for line in command("describe")[1].splitlines() if line[2:3].isupper()
    ]
    assert {"Volume", "Orifice", "IdealGas", "NaturalConvection"} <= set(listed)
    for name in listed:
        assert command("describe", name)[0] == 0, name
    out = command("describe", "orifice")[1]
    assert "from and to" in out and "diameter" in out and "flow (kg/s)" in out
    assert "Orifice" in json.loads(command("schema")[1])["definitions"]


def test_help_loads_nothing_heavy():
    code = "import sys, fluidnet.cli; print({'numpy', 'numba', 'pint'} & set(sys.modules))"
    code += "; import fluidnet.modelfile; print({'numba', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["set()"] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NODE.replace("1000", '"9**9**9"'), "not a finite number"),
        (NODE.replace("1000", '"' + "(" * 100_000 + "1" + ")" * 100_000 + '"'), "characters long"),
        (NODE.replace("1000", "[" * 100_000 + "]" * 100_000), "nested"),
        ('[parameters]\na = "b"\nb = "a"\n' + NODE, "circle"),
        (None, "over the limit"),
    ],
    ids=["power", "brackets", "lists", "circle", "lumps"],
)
def test_limits_hold_under_a_memory_cap(tmp_path, text, message):
    (path := tmp_path / "m.toml").write_text(text or "")
    arguments = [str(path)] if text else ["ullage_outflow", "--set", "lumps=1000000000"]
    code = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))"
    code += "; from fluidnet.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "run", *arguments], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 2
    assert message in done.stderr and done.stderr.count("\n") == 1


def test_a_whole_process_ends_quietly():
    run = [sys.executable, "-m", "fluidnet", "run", FEATURES]
    done = subprocess.run(run, capture_output=True, text=True, check=True)
    assert "leaked" not in done.stderr and "Traceback" not in done.stderr


def test_results_are_not_taken_for_a_model(command):
    Path("run.nc").write_bytes(b"\x89HDF")
    status, _, err = command("run", "run.nc")
    assert status == 2 and "holds results" in err
