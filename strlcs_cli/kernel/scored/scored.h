/* Scored alignment with affine gaps, under the automaton of the motifs. */
#pragma once

#include "common.h"

/* Its rows hold cells of `cell_bytes`, in `blocks` stripes; gotoh.h has the layout. */
typedef struct {
    Codes x, y;
    Numbers stage_of;     /* [row of X]: where its stage starts */
    const int32_t *stages;
    const char *profiles; /* [profile][column]: the score of a pair, or the lowest cell to bar it */
    idx profile_bytes;
    int cell_bytes, free_ends;
    long long open, extend;
} GotohInput;

/* A profile: out[j] = scores[classes[j]], in cells of that size. */
static inline void fill_by_class(Codes classes, const char *scores, int cell_bytes, char *out) {
    for (idx j = 0; j < classes.count; j++) {
        if (cell_bytes == 2) ((int16_t *)out)[j] = ((const int16_t *)scores)[classes.at[j]];
        if (cell_bytes == 4) ((int32_t *)out)[j] = ((const int32_t *)scores)[classes.at[j]];
        if (cell_bytes == 8) ((int64_t *)out)[j] = ((const int64_t *)scores)[classes.at[j]];
    }
}
