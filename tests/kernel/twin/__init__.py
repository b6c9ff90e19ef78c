"""The native kernel in plain Python: the same calls on the same bytes, one cell at a time."""

from twin import affine, bit_rows, states, text

ROUTINES = {name: routine for module in (affine, bit_rows, states, text) for name, routine in vars(module).items()}
