"""Draw the manual's gallery of the landscapes: `python -m benchmarks.evidence.gallery`."""

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import study
from study.problems.graph.variants.names import LANDSCAPES

#: Half the width of a panel, around the middle between the two maximisers.
REACH = 0.28


def main() -> None:
    figure = Figure(figsize=(9, 5.9), layout="constrained")
    for axes, name in zip(figure.subplots(2, 3).flat, LANDSCAPES, strict=True):
        p = study.problem(nx.path_graph(2), "maxcut", name)
        maximisers = np.array([p._preimage(corner) for corner in np.eye(2)])
        across, up = maximisers.mean(axis=0)[:, None] + np.linspace(-REACH, REACH, 600)
        values = p(np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)).reshape(600, 600)
        image = axes.pcolormesh(across, up, values, vmin=-0.5, vmax=1, cmap="viridis")
        axes.plot(*maximisers.T, "+", color="crimson", markersize=6)
        axes.set(title=name, aspect="equal")
        axes.tick_params(labelsize=8)
    figure.colorbar(image, ax=figure.axes, label="value", extend="min", shrink=0.7)
    figure.savefig("docs/figures/landscapes.png", dpi=110)


if __name__ == "__main__":
    main()
