/* A scored table that is small enough to fill and trace back in one call, or the rows of it that matter. */
#pragma once

#include "scored/scored.h"

static const idx NO_SCORE = PTRDIFF_MIN, NEVER_TRACED = PTRDIFF_MAX;

typedef struct {
    Range rows; /* from the last row above every best alignment, which is -1 for a whole table */
    idx layers, best_pair;
    idx most_gain; /* a cell above this is safe from saturation */
    idx max_bytes;
    bool seeks_alternative;
} RowSpan;

/* `score` is NO_SCORE if memory or the cells were too small to tell. `steps` is NULL if there was no traceback. */
typedef struct {
    idx score;
    char *steps; /* its owner frees them. They lack the letters of X before and after them, which are end gaps. */
    idx step_count, start_row, start_column, stop_row;
    bool has_equal_alternative; /* another alignment scores as well, and has no pair of this one's core */
    bool has_copy;  /* such an alternative was seen in other rows altogether */
} Path;

/* The best alignment within the row span, traced back if it reaches `minimum`. It fails only for want of memory. */
bool solve_row_span(Job *, const GotohInput *, RowSpan, idx minimum, Buffer *, Path *);
