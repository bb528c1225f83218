"""Solvers that were once called in another way than their authors meant."""

import numpy as np


class Counted:
    def __init__(self, budget, dim):
        self.budget = budget

    def __call__(self, func):
        for _ in range(30):
            if func.state.evaluations >= self.budget:
                return
            func(np.random.uniform(func.bounds.lb, func.bounds.ub))


def counted(fun, dim, budget):
    for _ in range(30):
        if fun.evaluations < budget:
            fun(np.random.rand(dim))


class UsesState:
    def __call__(self, func):
        func(np.random.uniform(-5, 5, func.meta_data.n_variables))
        while not func.state.final_target_found:
            func(func.state.current_best.x + 3 * np.random.normal(size=func.meta_data.n_variables))


def for_coco(problem):
    x = problem.initial_solution
    while not problem.final_target_hit:
        problem(x + 3 * np.random.normal(size=len(x)))


def scipy_method(fun, x0, args, callback, **options):
    low, high = np.transpose(options["bounds"])
    fun(np.random.uniform(low, high), *args)


class AskTell:
    def __init__(self, dim, rng):
        self.mean, self.rng = np.full(dim, 0.1), rng

    def ask(self):
        self.asked = list(np.clip(self.mean + self.rng.normal(size=(8, len(self.mean))) / 9, 0, 1))
        return self.asked

    def tell(self, points, values):
        self.mean = points[int(np.argmin(values))]


class ValuesFirst(AskTell):
    def tell(self, fitness, solutions):
        super().tell(solutions, fitness)


class OnlyValues(AskTell):
    def tell(self, costs):
        self.mean = self.asked[costs.index(min(costs))]


class Pairs(AskTell):
    population_size = 8

    def ask(self):
        return super().ask()[0]

    def tell(self, solutions):
        assert len(solutions) == 8
        self.mean = min(solutions, key=lambda pair: pair[1])[0]


class OneByOne(AskTell):
    best = np.inf

    def ask(self):
        return super().ask()[0].tolist()

    def tell(self, x, y):
        if y < self.best:
            self.mean, self.best = np.array(x), y


class Stops(AskTell):
    def stop(self):
        return True


class WithOwnLoop(AskTell):
    def optimize(self, func, iterations):
        raise NotImplementedError


class Walk:
    def __init__(self, weights, get_reward_func):
        self.x, self.f = weights, get_reward_func

    def run(self, iterations=100):
        for _ in range(iterations):
            self.f(np.clip(self.x + 0.1 * np.random.randn(len(self.x)), 0, 1))


def standardising(func, x0, rng):
    x = np.array(x0)
    while True:
        steps = rng.normal(size=(20, x.size))
        values = np.array([func(x + 0.1 * step) for step in steps])
        x = x - 0.005 * ((values - values.mean()) / (values.std() + 1e-12)) @ steps
