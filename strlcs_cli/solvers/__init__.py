"""Problems to outcomes. An engine is the way in; the folders hold its algorithms."""

from strlcs_cli.solvers.control import Monitor as Monitor
from strlcs_cli.solvers.control import Settings as Settings
from strlcs_cli.solvers.encoding import EncodedSequence as EncodedSequence
from strlcs_cli.solvers.engine import Engine as Engine
from strlcs_cli.solvers.problem import BelowMinimum as BelowMinimum
from strlcs_cli.solvers.problem import Infeasible as Infeasible
from strlcs_cli.solvers.problem import MotifSet as MotifSet
from strlcs_cli.solvers.problem import Outcome as Outcome
from strlcs_cli.solvers.problem import Problem as Problem
from strlcs_cli.solvers.problem import Solution as Solution
