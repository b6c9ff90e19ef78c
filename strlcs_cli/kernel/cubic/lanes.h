/* The paper's problem for many short pairs, with one Y in each lane of a vector.
 * An array of two has the forward direction first, and then the backward one. */
#pragma once

#include "cubic/cubic.h"

enum { MAX_LANES = 8, MAX_LANE_ALPHABET = 32 };
enum { USUAL_COST_OF_P = 4 }; /* P seldom costs more than so many times its length */

/* The plain LCS is a table of one layer, whose place accepts no letter. */
static const uint8_t ACCEPTS_NOTHING[MAX_LANE_ALPHABET] = {0};

/* What is asked of every pair. */
typedef struct {
    const uint8_t *codes; /* [byte]: its letter's code */
    const uint8_t *q_accepts[2];
    Codes p;
    Numbers layer_after_p;
    idx alphabet, layers, max_bytes, max_gap_cells;
    bool anchored;
} LaneInput;

/* `plain` is the LCS without constraints, or -1 for a pair that needs too much memory. `length` is -1 if there is no
 * solution. The rest is the split. */
typedef struct { idx plain, length, i, j, k, prefix; } LaneResult;

/* Solving reads `minimum` and fills in `result`. Tracing reads `result`, and writes n + m - length `steps`. */
typedef struct { Text x, y; idx minimum; LaneResult result; char *steps; } LanePair;

typedef struct {
    Codes codes[2];
    const int16_t *single_bounds[2]; /* [letters]: the longest subsequence of so many that avoids Q */
    WindowList windows;
} LaneSequence;

/* The X that all lanes share. Its `rows_after` ascend. If it `is_swapped` it is the pairs' Y, and so a tie between
 * splits goes to the smallest column before the smallest row. */
typedef struct { const LaneInput *inputs; LaneSequence sequence; idx most_sharing_an_end; bool is_swapped; } LaneX;

typedef struct { LaneSequence sequence; idx minimum, lower_bound; LaneResult result; } LaneY;

/* lone_pair.c: as a backend's `solve_lanes`, for one Y. It reads no single-sequence bounds. */
bool solve_lone_pair(const Backend *, const LaneX *, LaneY *, Buffer *);

/* lanes.c. Pairs that share their X, or else their Y, should be adjacent. Both fail as the routines of strips.c do. */
bool solve_pairs(Job *, const LaneInput *, LanePair *, idx count);
bool trace_pairs(Job *, const LaneInput *, const LanePair *, idx count);
