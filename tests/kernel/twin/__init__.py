"""The native kernel in plain Python: the same calls on the same bytes, one cell at a time."""

from twin import bit_rows, diagonals, family, gotoh, lanes, scored_band, scored_lanes, states, strip_runs, text, walk

MODULES = bit_rows, diagonals, family, gotoh, lanes, scored_band, scored_lanes, states, strip_runs, text, walk
ROUTINES = {name: routine for module in MODULES for name, routine in vars(module).items()}
PROMISES = {
    "live_columns": scored_band.keeps_every_live_column,
    "index_words": scored_lanes.has_each_word_in_one_chain,
    "score_lanes": scored_lanes.holds_every_best_end,
    "solve_by_seeds": scored_lanes.is_right_or_cannot_tell,
    "follow_diagonals": diagonals.is_right_or_gives_up,
}
"""These routines are tuned, so their results need only keep a promise, and not equal the twin's."""
