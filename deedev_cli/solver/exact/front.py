"""An evenly spread Pareto front.

Weighted sums on a coarse grid outline the front. Places spread evenly over that outline are then each
pushed onto the true front, which works on flat stretches too, where a weighted sum finds only corners.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import moocore
import numpy as np
from threadpoolctl import threadpool_limits

from deedev_cli.model.arrays import Floats
from deedev_cli.model.front import Bounds, Point, Progress, no_progress
from deedev_cli.model.scenario import Scenario
from deedev_cli.solver.exact.bounds import collect_bounds, provable
from deedev_cli.solver.exact.diagnosis import explain_failure
from deedev_cli.solver.exact.goals import Iterate
from deedev_cli.solver.exact.problem import Problem
from deedev_cli.solver.exact.solutions import Solution, minimised
from deedev_cli.solver.exact.spreading import even_choice, grid_triangles, sample_surface
from deedev_cli.solver.exact.tasks import (
    TIE_WEIGHT,
    Blend,
    sketch_weighted,
    solve_below,
    solve_extreme,
    solve_weighted,
)
from deedev_cli.solver.exact.workers import Workers

Task = TypeVar("Task")

_CONSTANT_SHARE = 1e-6
_MOST_SOLVES_PER_POINT = 4
_VARIABLES_WORTH_A_PROCESS = 40_000  # summed over the points; a process takes about as long to start
_NOTABLE_GAP = 1e-5


@dataclass(frozen=True, eq=False)
class ExactFront:
    """`solves` counts quadratic programs. `notes` do not repeat those of the bounds."""

    points: tuple[Point, ...]
    bounds: Bounds
    solves: int
    notes: tuple[str, ...]


def exact_front(
    scenario: Scenario, points: int = 100, jobs: int | None = None, progress: Progress = no_progress
) -> ExactFront:
    """`points` schedules, or all there are, beginning with the best in cost, emission and revenue."""
    with threadpool_limits(1):
        problem = Problem(scenario)
        with Workers(problem, _worker_count(problem, points, jobs)) as workers:
            survey = _Survey(problem, workers, progress, points)
            members = survey.spread()
    progress("solving", points, points)
    found = tuple(solution.point for solution in members if solution.point)
    return ExactFront(found, survey.bounds(), survey.solves, _notes(problem, members, points))


def weighted_optima(scenario: Scenario, weights: Floats) -> list[Point]:
    """For each row of weights on the objectives scaled to their ranges, the smooth problem's optimum."""
    problem = Problem(scenario)
    with Workers(problem, 1) as workers:
        survey = _Survey(problem, workers, no_progress, len(weights))
        solutions = survey.weighted(np.asarray(weights, dtype=float))
    fallback = next(solution.point for solution in survey.extremes if solution.point)
    return [solution.point or fallback for solution in solutions]


class _Survey:
    """Solves the three extremes at once; they give the scales for all further solves."""

    def __init__(self, problem: Problem, workers: Workers, progress: Progress, points: int) -> None:
        self._problem, self._workers, self._progress, self._points = problem, workers, progress, points
        self._done = 0
        progress("solving the extremes", 0, 0)
        results = list(workers.map(solve_extreme, range(3 if problem.scenario.cohorts else 2)))
        self._least = [result.least_possible for result in results] + [0.0] * (3 - len(results))
        self.solves = sum(result.solution.solves for result in results)
        solved = [result.solution for result in results if result.solution.point]
        if not solved:
            raise explain_failure(problem)
        self.extremes = [result.solution if result.solution.point else solved[0] for result in results]
        self.extremes += [self.extremes[0]] * (3 - len(results))
        ranges = np.ptp([problem.objectives(at.x) for at in _iterates(self.extremes)], axis=0)
        self._varies = ranges > _CONSTANT_SHARE * problem.sizes
        self._scales = np.where(self._varies, ranges, problem.sizes)

    def bounds(self) -> Bounds:
        """Lowering a bound keeps it valid, and no schedule then passes it by the rounding in its balance."""
        found = np.min([minimised(solution.point) for solution in self.extremes if solution.point], axis=0)
        least = [None if b is None else min(b, f) for b, f in zip(self._least, found, strict=True)]
        return collect_bounds(self._problem, least)

    def weighted(self, weights: Floats, solve=solve_weighted) -> list[Solution]:
        corners = _iterates(self.extremes)
        mixed = [row for row in weights if np.count_nonzero(row) > 1]
        tasks = [(row, Blend(corners, row / row.sum(), self._scales, self._varies)) for row in mixed]
        solutions = iter(self._run(solve, tasks))
        return [
            next(solutions) if np.count_nonzero(row) > 1 else self.extremes[row.argmax()] for row in weights
        ]

    def spread(self) -> list[Solution]:
        members = self._efficient(self.extremes)
        if len(members) >= self._points or self._varies.sum() < 2:
            return members[: self._points]
        outline, triangles = self._outline()
        vertices = np.array([self._problem.objectives(at.x) for at in outline]) / self._scales * self._varies
        samples = sample_surface(vertices, triangles, self._points)
        aimed = (
            np.array([self._problem.objectives(at.x) for at in _iterates(members)])
            / self._scales
            * self._varies
        )
        effort = 1
        while len(members) < self._points and len(aimed) < _MOST_SOLVES_PER_POINT * self._points:
            chosen = even_choice(samples.places, aimed, effort * (self._points - len(members)))
            if not chosen:
                break
            blends = [
                Blend(
                    tuple(outline[c] for c in samples.corners[i]),
                    samples.shares[i],
                    self._scales,
                    self._varies,
                )
                for i in chosen
            ]
            members = self._efficient(members + self._run(solve_below, blends, counted=True))
            aimed = np.vstack([aimed, samples.places[chosen]])
            effort += 1
        return members[: self._points]

    def _outline(self) -> tuple[tuple[Iterate, ...], np.ndarray]:
        self._progress("outlining the front", 0, 0)
        side = int(np.clip(np.sqrt(self._points) / 2, 2, 12))
        rows = side if self._varies[2] else 1
        columns = side if self._varies[:2].all() else 1
        revenue = np.linspace(0, 1 - TIE_WEIGHT, rows)[:, None]
        emission = np.linspace(0, 1, columns) if columns > 1 else np.array([float(self._varies[1])])
        grid = np.broadcast_arrays((1 - revenue) * (1 - emission), (1 - revenue) * emission, revenue)
        weights = np.stack(grid, axis=-1).reshape(-1, 3)
        solutions = [
            s if s.relaxed else self.extremes[w.argmax()]
            for s, w in zip(self.weighted(weights, sketch_weighted), weights, strict=True)
        ]
        return _iterates(solutions), grid_triangles(rows, columns)

    def _run(
        self, function: Callable[[Problem, Task], Solution], tasks: Sequence[Task], counted: bool = False
    ) -> list[Solution]:
        solutions = []
        for solution in self._workers.map(function, tasks):
            solutions.append(solution)
            self.solves += solution.solves
            if counted:
                self._done += 1
                self._progress("solving", min(self._done, self._points - 1), self._points)
        return solutions

    def _efficient(self, solutions: list[Solution]) -> list[Solution]:
        """In their order, the real ones that no other dominates or repeats."""
        real = [solution for solution in solutions if solution.point]
        objectives = np.array([minimised(solution.point) for solution in real if solution.point])
        kept: list[int] = []
        for index in np.flatnonzero(moocore.is_nondominated(objectives)):
            apart = np.abs(objectives[kept] - objectives[index]) > _CONSTANT_SHARE * self._scales
            if apart.any(axis=1).all():
                kept.append(index)
        return [real[index] for index in kept]


def _iterates(solutions: Sequence[Solution]) -> tuple[Iterate, ...]:
    return tuple(solution.relaxed for solution in solutions if solution.relaxed)


def _worker_count(problem: Problem, points: int, jobs: int | None) -> int:
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        jobs = min(cores, len(problem.span) * (points + 10) // _VARIABLES_WORTH_A_PROCESS)
    return max(1, min(jobs, max(points, 3)))


def _notes(problem: Problem, members: Sequence[Solution], points: int) -> tuple[str, ...]:
    notes = []
    gaps = [
        s.point.gap for s in members if s.point and s.point.gap is not None and s.point.gap > _NOTABLE_GAP
    ]
    if problem.units.d.any():
        notes.append(
            "The exact solver solves the smooth problem, without valve points. "
            "The costs shown are the true ones, with them, and the bounds stay valid."
        )
    elif gaps:
        notes.append(
            f"{len(gaps)} of {len(members)} schedules were recovered from a relaxation that is not tight "
            f"(negative prices, surplus generation or the down reserve). The largest gap is {max(gaps):.3%}."
        )
    if not all(provable(problem)):
        notes.append("The problem is not convex, so the schedules are feasible but only locally optimal.")
    if len(members) == 1 < points:
        notes.append("One schedule is best in all objectives, so the front is a single point.")
    elif len(members) < points:
        notes.append(
            f"Only {len(members)} distinct schedules that no other dominates were found, not {points}."
        )
    return tuple(notes)
