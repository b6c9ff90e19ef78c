/* What keeps a long scored alignment to a band: an upper bound on the score that is still to come. */
#pragma once

#include "scored/scored.h"

enum { ABSENT = -1, REPEATED = -2 };

/* A path is of interest only if it can reach this row and column with at least this value. */
typedef struct {
    idx row, column, value;
    idx best_pair;
    idx insertion, deletion; /* the least that a letter of Y alone, and one of X alone, costs on the way */
    idx early_insertion;     /* the same down to row `bottom`, above any free gap at the end */
    idx x_loss;              /* X below row `bottom` scores at least this much less than `best_pair` a letter */
    Numbers y_losses;        /* [seed]: the same for the rest of Y, from that seed on. It may be empty. */
    idx seed_length;
} PruningBound;

/* The first column of the last of these rows from which such a path can lead, or a column past the bound's. */
idx first_live_column(const Rows *, int cell_bytes, const PruningBound *);

/* The columns in which such a path can lie, from the last of these rows down to row `bottom`. It may be empty. */
Range find_live_columns(const Rows *, int cell_bytes, const PruningBound *, idx bottom);

/* X is cut into seeds of `length` letters. For each, `out` gets its start in Y, or ABSENT or REPEATED. Seeds are told
 * apart by a hash, so an absent one may, very rarely, pass for present. It fails only for want of memory. */
bool find_seeds(Codes x, Codes y, idx length, int32_t *out);

/* These take what find_seeds gives. _native.pyi says what they write. The second returns how many, or -1 for want of
 * memory. */
void sum_seed_losses(Numbers starts, int32_t price, int32_t *out);
idx chain_seeds(Numbers starts, idx spacing, int32_t *out);
