"""The searches of a graph, against SciPy's."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from fluidnet.network.graphs import competing_rows, connected_parts


def random_graphs():
    random = np.random.default_rng(0)
    for count in random.integers(1, 40, 300):
        a, b = random.integers(0, count, (2, random.integers(0, 5 * count)))
        graph = csr_array((np.ones(len(a)), (a.astype(np.int32), b.astype(np.int32))), (count,) * 2)
        yield a, b, graph, random.random(count) < 0.8


def test_parts():
    for a, b, graph, _ in random_graphs():
        expected = csgraph.connected_components(graph, directed=False)[1]
        assert connected_parts(a, b, len(expected)).tolist() == expected.tolist()


def test_rows_compete_exactly_when_they_cannot_all_be_matched():
    outcomes = []
    for a, b, graph, wanted in random_graphs():
        matched = csgraph.maximum_bipartite_matching(graph[np.flatnonzero(wanted)], "column")
        rows = competing_rows(a, b, wanted)
        outcomes.append(len(rows) > 0)
        assert outcomes[-1] == (matched < 0).any()
        if outcomes[-1]:  # Hall's condition fails, by one column
            assert wanted[rows].all() and len(set(b[np.isin(a, rows)])) == len(set(rows)) - 1
    assert 50 < sum(outcomes) < 250
