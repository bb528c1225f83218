"""Write a graph on the vertices 1 to n in each format, by a library where there is one."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io


def weighted_edges(network):
    return [(u, v, float(w)) for u, v, w in network.edges(data="weight", default=1)]


def dimacs(network):
    edges = "".join(f"e {u} {v}\n" for u, v in network.edges)
    return f"c a graph\np edge {len(network)} {network.size()}\n{edges}".encode()


def dimacs_binary(network):
    preamble = f"c a graph\np edge {len(network)} {network.size()}\n"
    data = bytearray(f"{len(preamble)}\n{preamble}".encode())
    for row in range(len(network)):
        bits = bytearray((row + 8) // 8)
        for column in range(row):
            if network.has_edge(row + 1, column + 1):
                bits[column // 8] |= 0x80 >> column % 8
        data += bits
    return bytes(data)


def rudy(network):
    edges = "".join(f"{u} {v} {w!r}\n" for u, v, w in weighted_edges(network))
    return f"{len(network)} {network.size()}\n{edges}".encode()


def edge_list(network):
    rows = [f"{u},{v},{w!r}" for u, v, w in weighted_edges(network)] + [str(v) for v in nx.isolates(network)]
    return "\n".join(["source,target,weight", *rows, ""]).encode()


def adjacency_matrix(network):
    return nx.to_pandas_adjacency(network).to_csv().encode()


def bare_matrix(network):
    return pd.DataFrame(nx.to_numpy_array(network)).to_csv(sep=" ", index=False, header=False).encode()


def _market(matrix, symmetry):
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix, symmetry=symmetry)
    return file.getvalue()


def matrix_market(network):
    return _market(nx.to_scipy_sparse_array(network, dtype=float, format="coo"), "symmetric")


def matrix_market_general(network):
    return _market(nx.to_scipy_sparse_array(network, dtype=float, format="coo"), "general")


def matrix_market_array(network):
    return _market(nx.to_numpy_array(network), "symmetric")


def graph6(network):
    return nx.to_graph6_bytes(network, header=len(network) % 2 == 0)


def graphml(network):
    return "\n".join(nx.generate_graphml(network)).encode()


def tsplib(network, layout="UPPER_ROW"):
    matrix, order = nx.to_numpy_array(network), len(network)
    cells = [(i, j) if layout.endswith("ROW") else (j, i) for i, j in np.ndindex(order, order)]
    if layout != "FULL_MATRIX":
        cells = [(i, j) for i, j in cells if ("DIAG" in layout if i == j else (i < j) == ("UPPER" in layout))]
    numbers = "".join(f"{matrix[cell]}" + " \n"[index % 5 == 4] for index, cell in enumerate(cells))
    header = (
        f"NAME: t\nTYPE: TSP\nDIMENSION: {order}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    )
    return f"{header}EDGE_WEIGHT_SECTION\n{numbers}\nEOF\n".encode()


UNWEIGHTED = [dimacs, dimacs_binary, graph6]
WEIGHTED = [
    rudy,
    edge_list,
    adjacency_matrix,
    bare_matrix,
    matrix_market,
    matrix_market_general,
    matrix_market_array,
    graphml,
]
