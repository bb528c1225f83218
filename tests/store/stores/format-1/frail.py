import study


class Frail(study.Solver):
    def skip(self, dimension):
        return "too small" if dimension < 5 else None

    def minimize(self, objective, rng):
        objective(rng.random(objective.dimension))
        raise ArithmeticError("gave up")
