"""The sparse factors against NumPy's dense solver, and meshes against closed forms."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import fluidnet as fn
from fluidnet.network.hydraulics import steady_flows
from fluidnet.solver.linear.factors import Factors
from fluidnet.solver.linear.fronts import Fronts
from fluidnet.solver.linear.mesh import Mesh
from fluidnet.solver.linear.plan import Plan
from fluidnet.solver.linear.sorting import grouped, pattern


def parts(matrix):
    """A matrix in CSC form with its whole diagonal, zero or not."""
    dense = np.asarray(sparse.csc_array(matrix).todense())
    columns, rows = np.nonzero((dense + np.diag(np.full(len(dense), np.inf))).T)
    starts = np.searchsorted(columns, np.arange(len(dense) + 1))
    return dense, starts, rows.copy(), dense[rows, columns]


def assert_solves(factors, dense):
    right = np.random.default_rng(1).normal(size=len(dense))
    expected = np.linalg.solve(dense, right)
    factors.solve(right)
    assert right == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())


def lattice(*sides):
    matrix = sparse.csc_array((1, 1))
    for side in sides:
        line = sparse.diags_array([-1.0, 2.3, -1.2], offsets=[-1, 0, 1], shape=(side, side))
        matrix = sparse.kronsum(matrix, line)
    return matrix


def pipes(side):
    """Flows and pressures of a grid: the pressures have nothing on the diagonal."""
    line = sparse.eye_array(side - 1, side) - sparse.eye_array(side - 1, side, k=1)
    same = sparse.eye_array(side)
    links = sparse.vstack([sparse.kron(line, same), sparse.kron(same, line)]).tocsc()[:, 1:]
    return sparse.block_array([[None, links.T], [-links, 0.01 * sparse.eye_array(links.shape[0])]])


def hub(size):
    matrix = np.diag(np.arange(size, 2.0 * size))
    matrix[0, 1:], matrix[1:, 0] = 0.3, -0.7
    return matrix


SHAPES = {
    "line": lattice(50),
    "plate": lattice(25, 20),
    "block": lattice(9, 9, 9),
    "dense": np.random.default_rng(2).normal(size=(130, 130)) + 40 * np.eye(130),
    "triangular": sparse.tril(lattice(12, 12)),
    "one way between two plates": sparse.kron([[1.0, 0.0], [0.4, 2.0]], lattice(8, 8)),
    "pipes": pipes(12),
    "hub": hub(700),
    "one": np.array([[3.0]]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_fronts_solve_as_a_dense_solver_does(shape):
    dense, starts, rows, entries = parts(SHAPES[shape])
    fronts = Fronts(Plan(starts, rows, entries))
    assert fronts.factor(entries)
    assert_solves(fronts, dense)
    weights = np.linspace(1.0, 1e6, len(dense))
    fronts.factor(entries * weights[rows])
    assert_solves(fronts, dense * weights[:, None])


@pytest.mark.parametrize("seed", range(30))
def test_fronts_on_random_patterns(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 200))
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < seed / 6 / size)
    dense, starts, rows, entries = parts(matrix + np.diag(1.0 + np.abs(matrix).sum(axis=1)))
    fronts = Fronts(Plan(starts, rows, entries))
    fronts.factor(entries)
    assert_solves(fronts, dense)


def test_symmetric_factors_keep_each_columns_sum_and_give_way_to_general_ones():
    random, matrix = np.random.default_rng(4), lattice(20, 20)
    dense, starts, rows, entries = parts((matrix + matrix.T) * random.uniform(1, 100, 400))
    columns, fronts = np.nonzero(dense.T)[0], Fronts(Plan(starts, rows, entries))
    for noise in (0.0, 1e-8, 1e-2):
        dense[rows, columns] = entries * (1 + noise * random.random(len(entries)))
        assert fronts.factor(dense[rows, columns])
        fronts.solve(x := np.ones(400))
        assert dense @ x == pytest.approx(1.0, abs=1e-6)
        assert (dense @ x).sum() == pytest.approx(400.0, rel=1e-13)


def test_fronts_refuse_a_pivot_that_would_lose_the_answer():
    dense, starts, rows, entries = parts(np.ones((3, 3)) + np.diag([1.0, 2.0, 3.0]))
    plan = Plan(starts, rows, entries)
    entries[plan.diagonal[0]] = 1e-15
    assert not Fronts(plan).factor(entries)


def test_the_order_fills_a_plate_little_more_than_superlus_minimum_degree():
    matrix = sparse.csc_array(lattice(40, 40))
    order = Plan(*parts(matrix)[1:]).order
    theirs = splu(matrix, "MMD_AT_PLUS_A", 0.0, relax=1, options={"SymmetricMode": True})
    assert splu(matrix[order][:, order], "NATURAL", 0.0, relax=1).L.nnz < 1.1 * theirs.L.nnz


@pytest.mark.parametrize("shape", SHAPES)
def test_factors_solve_as_a_dense_solver_does(shape):
    dense, starts, rows, entries = parts(SHAPES[shape])
    factors = Factors(starts, rows)
    for weights in (np.ones(len(dense)), np.linspace(1.0, 1e6, len(dense))):
        assert factors.factor(entries * weights[rows])
        assert_solves(factors, dense * weights[:, None])


@pytest.mark.parametrize("seed", range(30))
def test_factors_find_new_pivots_when_the_old_ones_fail(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 120))
    others = random.normal(size=(size, size)) * (random.random((size, size)) < seed / 10 / size)
    strong = [np.eye(size)[order] for order in (np.arange(size), random.permutation(size))]
    _, starts, rows, _ = parts(np.abs(others) + sum(strong))
    factors, columns = Factors(starts, rows), np.repeat(np.arange(size), np.diff(starts))
    for each in (*strong, strong[0]):
        dense = others + each * (1.0 + np.abs(others).sum(axis=1))[:, None]
        assert factors.factor(dense[rows, columns])
        assert_solves(factors, dense)
        assert not factors.factor(dense[rows, columns] * (columns != size // 2))


def test_a_block_with_a_hub_is_cut_into_parts_that_fill_less_than_by_least_degree():
    size = 18**3
    spokes = np.full((size, 1), -1e-3)
    matrix = sparse.block_array([[lattice(18, 18, 18), spokes], [spokes.T, [[10.0]]]]).tocsc()
    plan = Plan(matrix.indptr.astype(int), matrix.indices.astype(int), matrix.data)
    fronts, known = Fronts(plan), np.random.default_rng(5).random(size + 1)
    assert fronts.factor(matrix.data)
    fronts.solve(found := matrix @ known)
    assert found == pytest.approx(known, abs=1e-12)
    theirs = splu(matrix, "MMD_AT_PLUS_A", 0.0, relax=1, options={"SymmetricMode": True})
    assert splu(matrix[plan.order][:, plan.order], "NATURAL", 0.0).L.nnz < 0.85 * theirs.L.nnz


def test_factors_stay_sparse_where_no_pivot_is_on_the_diagonal():
    matrix = sparse.csr_array(lattice(16, 16))
    dense, starts, rows, entries = parts(matrix[np.arange(256) ^ 2])
    factors, theirs = Factors(starts, rows), splu(matrix.tocsc())
    assert factors.factor(entries)
    assert_solves(factors, dense)
    assert factors._count < 1.5 * (theirs.L.nnz + theirs.U.nnz)


def test_a_mesh_that_needs_other_pivots_gets_them():
    dense, starts, rows, entries = parts(sparse.block_diag([lattice(6, 6), [[0, 2.0], [3.0, 0]]]))
    mesh = Mesh(starts, rows)
    assert mesh.factor(entries)
    assert_solves(mesh, dense)
    assert not mesh.factor(entries * (rows != 5))


def test_counting_sorts_agree_with_numpy_and_scipy():
    rows, columns = np.random.default_rng(3).integers(0, 40, (2, 900), np.uint32)
    assert (grouped(rows, 40)[0] == np.argsort(rows, kind="stable")).all()
    starts, found, where = pattern(rows, columns, 40)
    matrix = sparse.csc_array((np.bincount(where), found, starts), shape=(40, 40))
    expected = sparse.coo_array((np.ones(900), (rows, columns))).tocsc()
    assert matrix.nnz == expected.nnz
    assert (matrix.todense() == expected.todense()).all()


@pytest.fixture
def meshes(monkeypatch):
    """Each `Mesh` that is made."""
    made, make = [], Mesh.__init__
    monkeypatch.setattr(Mesh, "__init__", lambda *given: made.append(given[0]) or make(*given))
    return made


def neighbors(side):
    cells = [(i, j) for i in range(side) for j in range(side)]
    return [(a, b) for a in cells for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if max(b) < side]


def test_a_mode_of_a_large_plate_decays_at_its_own_rate(meshes):
    side, net = 60, fn.Network()
    wave = np.cos(np.pi * (np.arange(side) + 0.5) / side)
    for i, j in np.ndindex(side, side):
        net.add(fn.Node(f"n{i}_{j}", T=300 + 50 * wave[i] * wave[j], capacity=1))
    for index, ends in enumerate(neighbors(side)):
        net.add(fn.Conductor(f"c{index}", *(f"n{i}_{j}" for i, j in ends), conductance=100))
    result, rate = net.simulate(2), 2 * 100 * (2 - 2 * np.cos(np.pi / side))
    expected = 50 * wave[3] * wave[50] * np.exp(-2 * rate)
    assert result.final["n3_50.T"] - 300 == pytest.approx(expected, rel=1e-3)
    assert result.summary["energy_balance"] < 1e-12
    assert meshes[-1].stable


def test_a_large_grid_of_laminar_pipes_carries_poiseuilles_flow(meshes, monkeypatch):
    monkeypatch.setattr(steady_flows, "FEWEST_PIPES", np.inf)
    side, net, oil = 80, fn.Network(), fn.Liquid(density=900, viscosity=1)
    for i, j in np.ndindex(side, side):
        end = {0: 2e5, side - 1: 1e5}.get(i)
        name = f"n{i}_{j}"
        net.add(fn.Plenum(name, fluid=oil, P=end, T=300) if end else fn.Junction(name, fluid=oil))
    for index, ends in enumerate(neighbors(side)):
        net.add(fn.Pipe(f"p{index}", *(f"n{i}_{j}" for i, j in ends), length=1, diameter=0.02))
    expected = 900 * np.pi * 0.02**4 / 128 * 1e5 / (side - 1)
    assert net.steady().final["p0.flow"] == pytest.approx(expected, rel=1e-6)
    assert meshes[-1].stable
