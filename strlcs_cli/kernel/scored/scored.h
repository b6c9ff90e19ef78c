/* Scored alignment with affine gaps, under the automaton of the motifs. */
#pragma once

#include "common.h"

/* The modes of alignment. solvers/scored/scheme.py describes each. */
enum { GLOBAL, SEMIGLOBAL, LOCAL };

/* The flags of a group of states. */
enum {
    LOOPS = 1,   /* a letter of Y alone leaves the state as it is */
    FEEDS = 2,   /* a letter of Y alone leads from it to another group, so it has a layer `right` */
    STARTS = 4,  /* an alignment may start in it: in column 0, or under LOCAL in any column */
    ACCEPTS = 8, /* it meets every motif, so an alignment may end in it */
};

enum { WHOLE_ROW = -1 };

/* Its rows hold cells of `cell_bytes`, in `blocks` stripes; gotoh.h has the layout. */
typedef struct {
    Codes x, y;
    Numbers plan_of_row;  /* [row, from 0 to n]: where its plan starts */
    const int32_t *plans;
    const char *profiles; /* [profile][column]: the score of a step into that column, or the lowest cell to bar it */
    idx profile_bytes;
    int cell_bytes, mode;
    long long open, extend, bias;
    Numbers barred; /* [row - first_barred_row]: a column into which no pair may lead, or WHOLE_ROW; 0 bars none */
    idx first_barred_row;
} GotohInput;

typedef struct { idx row; Cursor at; } Cell;

static inline idx barred_in_row(const GotohInput *gotoh, idx i) {
    idx at = i - gotoh->first_barred_row;
    return 0 <= at && at < gotoh->barred.count ? gotoh->barred.at[at] : 0;
}

/* An alignment ends in the cell where it has met every motif and, unless it is LOCAL, has taken the last letter of Y.
 * What is then left of X is one gap. These are the highest score so far, with that gap and the bias, and the first and
 * the last end that have it, in the order of rows, layers and columns. */
typedef struct { idx score; Cell first, last; } BestEnds;

/* A profile: out[j] = scores[classes[j]], in cells of that size. */
static inline void fill_by_class(Codes classes, const char *scores, int cell_bytes, char *out) {
    for (idx j = 0; j < classes.count; j++) {
        if (cell_bytes == 2) ((int16_t *)out)[j] = ((const int16_t *)scores)[classes.at[j]];
        if (cell_bytes == 4) ((int32_t *)out)[j] = ((const int32_t *)scores)[classes.at[j]];
        if (cell_bytes == 8) ((int64_t *)out)[j] = ((const int64_t *)scores)[classes.at[j]];
    }
}
