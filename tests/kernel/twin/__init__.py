"""The native kernel in plain Python: the same calls on the same bytes, one cell at a time."""

from twin import affine, bit_rows, small_pairs, states, strip_runs, text

MODULES = affine, bit_rows, small_pairs, states, strip_runs, text
ROUTINES = {name: routine for module in MODULES for name, routine in vars(module).items()}
