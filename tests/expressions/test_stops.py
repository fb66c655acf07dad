import math
from itertools import islice

import numpy as np
import pytest
from pytest import approx

from fluidnet import ModelError, Table
from fluidnet.compiling.memory import address_of, pointer
from fluidnet.expressions import TIME, corners, encode, evaluate, parse
from fluidnet.expressions.functions import FUNCTIONS
from fluidnet.expressions.graph import Graph
from fluidnet.expressions.machine import run_program
from fluidnet.expressions.stops import Search

PI = math.pi
CREST = math.acos(0.999)
TRIANGLE = Table([0, 1, 2], [0, 1, 0])


def by_machine(expression, time):
    program, inputs = encode(expression)[0], np.array([time], float)
    return run_program(pointer(address_of(program)), pointer(address_of(inputs)))


def stops(expression, until):
    search = Search(Graph().add(expression, None), until)
    return search, search.stops(0.0, until, None)


@pytest.mark.parametrize(
    ("expression", "until", "expected"),
    [
        (Table([0, 1, 2, 3, 3, 4], [0, 1, 2, 2, 5, 5]), 9, [2, 3]),
        (Table([0, 1], [0, 1], of="time - 5"), 9, [5, 6]),
        (Table([0, 1], [0, 1], of="tank.P"), 9, []),
        (Table([0, 4], [0, 1]) > 0.5, 9, [2]),
        (Table([0, 0.5], [0, 1], of=TRIANGLE), 9, [0.5, 1.5, 2]),
        (Table([0.5, 2], [0, 1], of=parse("sin(time)")), 6, [PI / 6, 5 * PI / 6]),
        (Table([1, 2], [0, 1], period=3), 7, [1, 2, 3, 4, 5, 6]),
        ("clip((time - 2) / 3, 0, 1) + abs(time - 9)", 10, [2, 5, 9]),
        ("mod(time, 2) < 0.5", 3, [0.5, 2, 2.5]),
        ("mod(mod(time, 5), 2) > 1.5", 9.5, [1.5, 2, 3.5, 4, 6.5, 7, 8.5, 9]),
        ("time - 4 * floor(time / 4) > 3", 9, [3, 4, 7, 8]),
        ("sin(time) > 0.999", 6, [PI / 2 - CREST, PI / 2 + CREST]),
        ("sign(cos(time^2))", 3, [math.sqrt(PI * k / 2) for k in (1, 3, 5)]),
        ("max(0, sin(time))", 7, [PI, 2 * PI]),
        ("ceil(log(time + 1))", 9, [math.e - 1, math.e**2 - 1]),
        ("2^time > 8 and 1 / (time - 4) < 1", 9, [3, 4, 5]),
        ("mod(10, time + 3) < 1", 9, [1 / 3, 1.5, 2, 6, 7]),
        ("if(time < 2, 0, abs(time - 1))", 9, [2]),
        ("mod(time, 4) < 1 and tank.P > 2", 6, [1, 4, 5]),
        ("time > time - 0.001", 9, []),
    ],
)
def test_corners(expression, until, expected):
    expression = parse(expression) if isinstance(expression, str) else expression
    found = np.array([0.0, *corners(expression, until)])
    assert found[1:][np.diff(found) > 1e-12] == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "expression",
    [
        parse("time < 0.3"),
        parse("time <= 0.3"),
        parse("time > 0.3"),
        parse("time >= 0.3"),
        parse("mod(time, 0.1) < 0.03"),
        parse("sin(7 * time) > 0.999"),
        parse("floor(exp(time / 3))"),
        Table([0, 0.01, 0.01, 0.03, 0.03], [0, 0, 1, 1, 0], period=0.07) > 0.5,
        Table([0, 10], [300, 300.1]) > 300.03,
    ],
)
def test_a_corner_has_the_earlier_value(expression):
    found = corners(expression, 9.99)
    assert found
    for time in found:
        before, at, after = (by_machine(expression, time * x) for x in (1 - 1e-9, 1, 1 + 1e-13))
        assert before == at != after


@pytest.mark.parametrize("name", [name for name, x in FUNCTIONS.items() if x.arguments == 1])
def test_every_function_is_bounded(name):
    inner = (
        "0.5 + 0.4 * sin(3 * time)" if name.startswith(("log", "sqrt")) else "0.9 * sin(3 * time)"
    )
    curve = parse(f"-({inner})" if name == "negate" else f"{name}({inner})") + 0.05 * TIME
    times = np.linspace(0, 10, 200_001)
    level = float(np.quantile(evaluate(curve, lambda name: times), 0.8)) + 1e-4
    changes = times[np.flatnonzero(np.diff(evaluate(curve > level, lambda name: times)))]
    assert corners(curve > level, 10) == approx(changes, abs=5.1e-5)


def test_repeats_have_no_cap_and_are_found_as_they_are_needed():
    first = islice(stops(parse("mod(time, 1) > 0.5"), 1e9)[1], 4)
    assert [stop.time for stop in first] == approx([0.5, 1, 1.5, 2])
    assert len(corners(parse("floor(time)"), 120_000.5)) == 120_000


def test_a_curve_that_is_hidden_needs_no_waypoints():
    for text in ("if(time < 1, sin(50 * time), 0)", "exp(-20 * time) * sin(50 * time)"):
        assert 50 < len(list(stops(parse(text), 1e5)[1])) < 1000


def test_what_cannot_be_worked_out_keeps_the_corners_of_its_parts():
    search, found = stops(parse("(time > 7) * (sin(time)^2 + cos(time)^2 > 1)"), 10)
    assert 7 in [stop.time for stop in found] and search.failed


def test_a_table_repeats():
    table = Table(["1 h", "2 h"], [0, 10], period="3 h")
    hours = np.array([0.5, 1.5, 2.5, 3.5, 4.5, -1.5])
    expected = [0, 5, 10, 0, 5, 5]
    assert table(hours * 3600) == approx(expected)
    assert [by_machine(table, 3600 * hour) for hour in hours] == approx(expected)
    assert evaluate(table(2 * TIME), lambda name: hours * 1800) == approx(expected)
    late = Table([100, 102], [0, 10], period=3)
    assert [late(104), by_machine(late, 104), late(2)] == approx([5, 5, 5])


@pytest.mark.parametrize(
    ("period", "message"),
    [
        (0, "above zero"),
        ("-1 h", "above zero"),
        (math.inf, "period"),
        ("1 h", "spans 7200 s. Lengthen"),
        ("3 kg", "one kind of unit"),
        ("tank.P", "not a constant"),
    ],
)
def test_a_bad_period_is_refused(period, message):
    with pytest.raises(ModelError, match=message):
        Table([0, "2 h"], [0, 1], period=period)
