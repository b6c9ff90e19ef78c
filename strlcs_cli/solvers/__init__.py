"""The algorithms that turn a `Problem` into an `Outcome`.

Callers use one of two engines: `lcs_engine.LcsEngine` for the constrained LCS, and `scored.engine.ScoredEngine` for
scored alignment. An engine chooses among the algorithms in the folders:

    paper/     the paper's two algorithms, in plain Python
    cubic/     the paper's cubic algorithm on bit vectors, which solves the paper's problem quickly
    general/   the LCS under any mix of constraints
    scored/    alignment with scores and affine gaps
    family/    the LCS of three or more sequences, which has its own entry point, `solve_family`

Throughout, X has n letters and Y has m. In a table, row i and column j stand for the first i letters of X and the first
j of Y. A "place" is always a position of a motif.
"""

from strlcs_cli.solvers.control import Monitor as Monitor
from strlcs_cli.solvers.control import Settings as Settings
from strlcs_cli.solvers.engine import Engine as Engine
from strlcs_cli.solvers.problem import BelowMinimum as BelowMinimum
from strlcs_cli.solvers.problem import EncodedSequence as EncodedSequence
from strlcs_cli.solvers.problem import Infeasible as Infeasible
from strlcs_cli.solvers.problem import MotifSet as MotifSet
from strlcs_cli.solvers.problem import Outcome as Outcome
from strlcs_cli.solvers.problem import Problem as Problem
from strlcs_cli.solvers.problem import Solution as Solution
