"""The native kernel in plain Python: the same calls on the same bytes, one cell at a time."""

from twin import bit_rows, diagonals, gotoh, lanes, scored_band, scored_lanes, states, strip_runs, text

MODULES = bit_rows, diagonals, gotoh, lanes, scored_band, scored_lanes, states, strip_runs, text
ROUTINES = {name: routine for module in MODULES for name, routine in vars(module).items()}
