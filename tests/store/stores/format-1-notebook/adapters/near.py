import study


class Near(study.Solver):
    def minimize(self, objective, rng):
        objective(rng.random((5, objective.dimension)))
