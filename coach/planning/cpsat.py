"""The one place that runs CP-SAT."""

import time

from ortools.sat.python import cp_model

from coach.planning.request import Budget


class OutOfTimeError(Exception):
    """The budget ran out with neither a solution nor a proof that there is none."""


class Model(cp_model.CpModel):
    """A CP-SAT model that is quick to make."""

    def _add_pre_pep8_methods(self) -> None:
        """Giving each model the old names of its methods takes as long as a small solve."""


class Solver:
    """Several solves that share one wall-clock limit."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._deadline = time.monotonic() + budget.wall_s

    def solve(
        self,
        model: cp_model.CpModel,
        *,
        presolve: bool = False,
        tiny: bool = False,
        as_hinted: bool = False,
        within: int = 0,
    ) -> cp_model.CpSolver | None:
        """A solver holding a solution, or None if it is proven that there is none."""
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers = 1
        parameters.catch_sigint_signal = False  # or Ctrl-C aborts the process
        parameters.max_deterministic_time = self._budget.deterministic_s
        parameters.max_time_in_seconds = max(self._deadline - time.monotonic(), 0)
        # The models are small and tight already: preparing them takes longer than solving them.
        parameters.cp_model_presolve = presolve
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.linearization_level = 2
        parameters.add_lp_constraints_lazily = False
        parameters.fix_variables_to_their_hinted_value = as_hinted
        if within:  # of the best objective
            parameters.absolute_gap_limit = within
        if tiny:  # searching it takes less time than tightening it
            parameters.cut_level = 0
            parameters.use_sat_inprocessing = False
            parameters.auto_detect_greater_than_at_least_one_of = False
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:
            raise ValueError(model.validate())
        if status == cp_model.UNKNOWN:
            raise OutOfTimeError
        return solver


def gap(solver: cp_model.CpSolver) -> int:
    return round(abs(solver.best_objective_bound - solver.objective_value))
