"""Problems to outcomes. An engine is the way in; the folders hold its algorithms."""

from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.engine import Engine
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, MotifSet, Outcome, Problem, Solution

__all__ = [
    "BelowMinimum",
    "Engine",
    "Infeasible",
    "Monitor",
    "MotifSet",
    "Operand",
    "Outcome",
    "Problem",
    "Settings",
    "Solution",
]
