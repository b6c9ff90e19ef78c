/* Scored alignment with affine gaps, under the automaton of the motifs. */
#pragma once

#include "common.h"

/* What an alignment may leave out at no cost. solvers/scored/scheme.py describes each. */
enum { FREE_NONE, FREE_OVERHANG, FREE_FLANKS };

/* The flags of a group of states. */
enum {
    LOOPS = 1,   /* a letter of Y alone leaves the state as it is */
    FEEDS = 2,   /* a letter of Y alone leads from it to another group, so it has a layer `right` */
    STARTS = 4,  /* an alignment may start in it: in column 0, or under FREE_FLANKS in any column */
    ACCEPTS = 8, /* it meets every motif, so an alignment may end in it */
};

/* Its rows hold cells of `cell_bytes`, in `blocks` stripes; gotoh.h has the layout. */
typedef struct {
    Codes x, y;
    Numbers plan_of_row;  /* [row, from 0 to n]: where its plan starts */
    const int32_t *plans;
    const char *profiles; /* [profile][column]: the score of a step into that column, or the lowest cell to bar it */
    idx profile_bytes;
    int cell_bytes, free_ends;
    long long open, extend, bias;
} GotohInput;

/* A cell in which an alignment can end. */
typedef struct { idx row; Cursor at; } End;

/* Of the ends with the highest value so far, the first and the last, in the order of rows, layers and columns. */
typedef struct { End first, last; } BestEnds;

/* A profile: out[j] = scores[classes[j]], in cells of that size. */
static inline void fill_by_class(Codes classes, const char *scores, int cell_bytes, char *out) {
    for (idx j = 0; j < classes.count; j++) {
        if (cell_bytes == 2) ((int16_t *)out)[j] = ((const int16_t *)scores)[classes.at[j]];
        if (cell_bytes == 4) ((int32_t *)out)[j] = ((const int32_t *)scores)[classes.at[j]];
        if (cell_bytes == 8) ((int64_t *)out)[j] = ((const int64_t *)scores)[classes.at[j]];
    }
}
