"""`python -m adobench.suite.exact_values` solves each problem again, and writes the files of exact/."""

from pathlib import Path

from adobench.base.files import write_text
from adobench.base.progress import progress
from adobench.suite.for_table import AnyCode, table_text
from adobench.suite.problems import PROBLEMS, Problem

EXACT = Path(__file__).with_name("exact")
RTOL = 1e-4


def exact_text(problem: Problem, rtol: float = RTOL) -> str:
    """In the form of a table's result. Where the solver misses `rtol`, the errors say by how much."""
    from adobench.checking.quiet_solver import solve_quietly

    solved = solve_quietly(problem.case, problem.observable, problem.cells, rtol)
    return table_text(problem, solved.value, solved.error)


if __name__ == "__main__":
    for each in progress(PROBLEMS, "Solving"):
        write_text(EXACT / f"{each.stem}.json", AnyCode().input_text(each))
        write_text(EXACT / f"{each.stem}.csv", exact_text(each))
