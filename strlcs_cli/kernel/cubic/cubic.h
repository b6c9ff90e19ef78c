/* The paper's problem on bit vectors. Layer k is the paper's k + 1. The backward table h is the forward table v of the
 * reversed sequences, so every routine serves both directions. */
#pragma once

#include "common.h"

enum {
    BLOCK = 512, /* columns that are stored, skipped and advanced together */
    WORDS = BLOCK / 64,
    UNREACHABLE = -(1 << 30),
};

typedef enum {
    EXACT,         /* the table v */
    LETTER_BOUND,  /* the upper bound on v of letter_bound.h; only for runs of strips */
    LETTER_TABLES, /* like v, but no path moves from one layer to the next */
} TableKind;

/* One direction of the paper's problem. */
typedef struct {
    Codes x, y;
    const uint64_t *masks;    /* [letter][word]: bit j is set where y[j] is the letter */
    const uint8_t *q_accepts; /* [layer][letter]: does the layer's place in Q accept the letter? */
    idx alphabet, layers;
    TableKind kind;
} CubicInput;

/* One layer of one row. It stays level to the right of its blocks and is unknown to their left. */
typedef struct {
    uint64_t *bits; /* bit j is 0 where the value rises from column j to j + 1 */
    int32_t *edges; /* the value at each of the blocks + 1 block edges */
    idx first_block, blocks;
} Layer;

static inline idx blocks_for(idx columns) { return columns / BLOCK + 1; }
static inline idx layer_bytes(idx blocks) { return blocks * (BLOCK / 8) + (blocks + 2) / 2 * 8; }
static inline idx bytes_of(const Rows *of) { return of->positions.count * of->layers * layer_bytes(of->blocks); }

static inline Layer layer_of(const Rows *rows, idx row, idx k) {
    char *start = rows->data + (row * rows->layers + k) * layer_bytes(rows->blocks);
    char *edges = start + rows->blocks * (BLOCK / 8);
    return (Layer){(uint64_t *)start, (int32_t *)edges, rows->first_block, rows->blocks};
}

/* Where P can lie. A window is a greedy match of P. An entry of an ends table is the end of the window that starts
 * there, or, where none starts, minus a later index to try. */
typedef struct {
    Numbers x_ends, y_ends; /* they may stop short of the sequences' ends */
    Numbers layer_after_p;  /* [forward layer]: the backward layer that may follow P, or -1 */
    idx n, m;
} WindowEnds;

/* The windows of one sequence: its ends table, the starts, and the letters left after each distinct end. */
typedef struct { int32_t *ends, *starts, *rows_after; idx start_count, row_count; } WindowList;

/* P starts after row i and column j, between a prefix from layer k and a suffix. k is -1 if there is no split. */
typedef struct { idx i, j, k, prefix, suffix; } Split;

/* derived.c: what depends on one sequence alone. Outputs must come zeroed. */
void fill_reversed(Codes codes, uint16_t *out);
void fill_masks(Codes y, uint64_t *masks);
void fill_bound_layer(Codes y, const uint8_t *q_accepts, Layer out);
bool find_windows(Codes text, Codes motif, bool anchored, Range starts, WindowList *out);

/* The distance of the last cell, or -1, and the steps back to the origin from cell (i, j). */
typedef struct { idx distance, i, j; char *steps; idx count; } DiagonalPath;

/* diagonals.c. `max_distance` must not exceed either length. It fails only for want of memory. */
bool find_diagonal_path(Codes x, Codes y, idx max_distance, idx last_row, DiagonalPath *out);

/* The columns and layers that good paths can visit, in one row or in several. */
typedef struct { Range columns, layers; } Extent;

/* The rows from `origin` down to `stop`. */
typedef struct { Rows origin; idx stop; Extent extent; } Strip;

/* A strip as both directions see it, its last row, and where good paths cross that row. */
typedef struct { Strip own, opposite; Rows bottom; Extent crossed; } Crossing;

/* How far a front goes in one call, and what a path must be able to reach. */
typedef struct { Rows x_ahead, y_ahead; idx x_lower_bound, y_lower_bound, height, stop, max_work, max_bytes; } Round;

/* The rows of one direction that a join reads, and the adjacent strips that hold them. */
typedef struct { CubicInput table; const Strip *strips; idx count; Numbers positions; } JoinSide;

typedef struct { idx x, y; } Losses;

/* strips.c: runs of strips. The caller frees the data of the rows that they return. They fail, with false, -1 or NULL
 * data, for want of memory or because the job's listener says to stop. */
bool push_front(Job *, const CubicInput *, Rows row, const Round *, Rows *out, idx *count, bool *is_alive);
Rows follow_outline(Job *, const CubicInput *, const Rows *origin, const OutlineStrip *, idx count, Range layers);
bool cross_front(Job *, const CubicInput *, Rows row, Extent crossed, const Rows *targets, idx count, idx lower_bound,
                 Crossing *out);
idx trace_through(Job *, const CubicInput *, const Strip *, idx count, idx i, Cursor *, char *steps);
bool join_through(Job *, const JoinSide *forward, const JoinSide *backward, const WindowEnds *, Range lengths, Split *);
