/* Scored alignment of many short Y against one X, without motifs.
 *
 * First every Y is scored, one in each lane of a vector. Then those that are wanted are traced back, each through
 * only the rows of X in which its best alignments can lie.
 */
#pragma once

#include "scored/scored.h"

/* What is asked of every pair. A gap's first letter must cost no less than its others. */
typedef struct {
    const uint8_t *codes;  /* [byte]: its letter's code */
    const int16_t *scores; /* [code in X][code in Y] */
    idx alphabet, max_bytes;
    GotohInput gotoh; /* without Y and its profiles, of which number c is to be that of X's code c */
} ScoredLaneInput;

/* Scoring fills in `score`, and `end_rows`, which holds every row where a best alignment ends.
 * Tracing reads both. It writes at most n + m `steps`, and leaves `step_count` at -1 if it needs too much memory. */
typedef struct {
    Text y;
    idx score;
    Range end_rows;
    char *steps;
    idx step_count, start_row, start_column;
    bool has_rival; /* another alignment scores as well, and has no pair of this one's core */
} ScoredPair;

static inline idx code_at(const ScoredLaneInput *inputs, Text text, idx at) {
    return inputs->codes[((const uint8_t *)text.at)[at]];
}

/* window.c. It fails for want of memory, or if the job is stopped. */
bool trace_windows(Job *, const ScoredLaneInput *, ScoredPair *, idx count);
