import numpy as np


def climb(objective, rng, step=0.1):
    x = rng.random(objective.dimension)
    best = objective(x)
    for _ in range(60):
        y = x + step * rng.normal(size=x.size)
        if (value := objective(y)) <= best:
            x, best = np.clip(y, 0, 1), value
