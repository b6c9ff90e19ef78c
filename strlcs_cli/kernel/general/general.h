/* The LCS under any mix of constraints, as a table over (i, j, state of an automaton). */
#pragma once

#include "common.h"

/* One direction. Its rows hold a layer for each state, of `blocks` stripes of cells. */
typedef struct {
    Codes x, y;
    Numbers first_transfer; /* [letter]: where its transfers start; state_table.h has their layout */
    const int32_t *transfers;
    idx most_transfers, states, first_rigid;
    int cell_bytes;
    const OutlineStrip *outline; /* only the stripes that it touches are computed */
    idx strip_count;
} AutomatonInput;
