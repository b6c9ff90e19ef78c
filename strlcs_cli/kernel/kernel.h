/* The native loops of strlcs. docs/method.md explains them; _native.pyi documents each call.
 *
 * Ownership: the caller owns every buffer. A routine reads its inputs, fills its output and keeps
 * nothing, so any number of threads may call at once. Threads that a routine starts end before it returns.
 *
 * Indices are 0-based and ranges half-open. Row i and column j stand for the first i letters of X
 * and the first j of Y. Layer k is the paper's k + 1.
 */
#ifndef STRLCS_KERNEL_H
#define STRLCS_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#if defined(__x86_64__)
#define HAVE_X86_BACKENDS 1
#endif

enum {
    BLOCK = 512, /* columns that are stored, skipped and advanced together */
    WORDS = BLOCK / 64,
    STRIPE_BYTES = 64, /* the unit of a row of cells, the same on every backend */
    STARTS_AT_ONCE = 8, /* rows of v that join_whole holds, twice over */
    MOST_LANES = 8,
    SMALL_ALPHABET = 32, /* the most codes that small pairs may have */
    STEPS_PER_BEAT = 1 << 21, /* blocks x layers x rows between two reports of progress */
    UNREACHABLE = -(1 << 30),
};

typedef ptrdiff_t idx;

static inline idx min(idx a, idx b) { return a < b ? a : b; }
static inline idx max(idx a, idx b) { return a > b ? a : b; }

typedef struct { const uint16_t *at; idx count; } Codes;
typedef struct { const int32_t *at; idx count; } Numbers;

/* The rows in which a block's matches count. Both ends ascend from block to block. */
typedef struct { int32_t start, stop; } Stair;

/* One direction of the paper's problem. */
typedef struct {
    Codes x, y;
    const uint64_t *masks;  /* [letter][word]: bit j is set where y[j] is the letter */
    const uint8_t *in_q;    /* [layer][letter]: does the layer's place in Q accept the letter? */
    idx alphabet, layers;
    const Stair *stairs;    /* [block], or NULL for all rows */
} CubicInput;

/* Some rows of a table, one after another, each cut to the same blocks of columns. */
typedef struct {
    char *data;
    Numbers positions;
    idx first_block, blocks, layers;
} Rows;

/* One layer of one row. It stays level to the right of its blocks and is unknown to their left. */
typedef struct {
    uint64_t *bits; /* bit j is 0 where the value rises from column j to j + 1 */
    int32_t *edges; /* the value at each of the blocks + 1 block edges */
    idx first_block, blocks;
} Layer;

static inline idx blocks_for(idx columns) { return columns / BLOCK + 1; }

static inline idx layer_bytes(idx blocks) { return blocks * (BLOCK / 8) + (blocks + 2) / 2 * 8; }

static inline Layer layer_of(const Rows *rows, idx row, idx k) {
    char *start = rows->data + (row * rows->layers + k) * layer_bytes(rows->blocks);
    char *edges = start + rows->blocks * (BLOCK / 8);
    return (Layer){(uint64_t *)start, (int32_t *)edges, rows->first_block, rows->blocks};
}

/* Where P can lie. An entry of an ends table is the end of the greedy match that starts there, or,
 * where none starts, minus a later index to try. */
typedef struct {
    Numbers x_ends, y_ends; /* they may stop short of the sequences' ends */
    Numbers resume; /* [forward layer]: the backward layer that may follow P, or -1 */
    idx n, m;
} WindowEnds;

/* P starts after row i and column j, between a prefix from layer k and a suffix. */
typedef struct { idx i, j, k, prefix, suffix; } Junction;

typedef struct { idx first, last; } Span;

/* Where a traceback stands, and the table's value there. */
typedef struct { idx j, layer, value; } Cursor;

/* For each prefix and each suffix of a sequence, the longest subsequence of it alone that avoids Q. */
typedef struct { Rows behind, ahead; idx length; } Solo;

/* Down to row `stop`, a good path keeps to these columns. */
typedef struct { int32_t stop, first, last; } Leg;

/* One direction of the general problem. Its rows hold a layer for each state, of `blocks` stripes of cells. */
typedef struct {
    Codes x, y;
    Numbers first_transfer; /* [letter]: where its transfers start; states.h has their layout */
    const int32_t *transfers;
    idx most_transfers, states, first_rigid;
    int cell_bytes;
    const Leg *legs; /* only their stripes are computed */
    idx leg_count;
} AutomatonInput;

/* Scored alignment. Its rows hold cells of `cell_bytes`, in `blocks` stripes; affine.h has the layout. */
typedef struct {
    Codes x, y;
    Numbers stage_of;       /* [row of X]: where its stage starts */
    const int32_t *stages;
    const char *profiles;   /* [profile][column]: the score of a pair, or the lowest cell to bar it */
    idx profile_bytes;
    int cell_bytes, free_ends;
    long long open, extend;
} GotohInput;

/* Memory that is used again and again, and grows as needed. Its owner frees `data`. */
typedef struct { char *data; idx size; } Room;

static inline bool make_room(Room *room, idx size) {
    if (size <= room->size) return true;
    free(room->data);
    room->data = malloc((size_t)size), room->size = room->data ? size : 0;
    return room->data;
}

/* What is asked of many small pairs. Arrays of two are for the forward and the backward direction. */
typedef struct {
    const uint8_t *codes; /* [byte]: its letter's code */
    const uint8_t *in_q[2];
    Codes p;
    Numbers resume;
    idx alphabet, layers, room, most_placings;
    int anchored;
} SmallQuestion;

typedef struct {
    const SmallQuestion *question;
    Codes codes[2];
    const int32_t *ends;
    Numbers starts, rows_after;
    idx most_sharing_an_end;
    const int16_t *solos[2]; /* [letters]: the longest subsequence of so many that avoids Q */
} SmallX;

/* solve_lanes fills in the last four. The length is -1 if there is no solution. */
typedef struct {
    Codes codes[2];
    const int16_t *solos[2];
    const int32_t *ends;
    bool has_window;
    idx plain, floor, length;
    Junction best;
} SmallY;

/* The routines that are compiled once for each instruction set. Those that return bool fail only
 * for want of memory. A traceback returns the number of steps it wrote. */
typedef struct {
    const char *name;
    idx lanes;
    bool (*advance)(const CubicInput *, const Rows *origin, const Rows *out);
    bool (*advance_shared)(const CubicInput *, const Rows *origin, const Rows *out, idx threads);
    idx (*value)(Layer, idx column);
    Span (*reach)(const Rows *row, const Rows *opposite, idx m, idx total, const int32_t *least);
    void (*stairs)(const Solo *x, const Solo *y, idx floor, Stair *out);
    Junction (*join)(const Rows *before, const Rows *after, const WindowEnds *, idx floor);
    bool (*join_whole)(const CubicInput *forward, const CubicInput *backward, Numbers starts, Numbers rows_after,
                       const WindowEnds *, idx s, Junction *best);
    idx (*trace)(const CubicInput *, const Rows *, Cursor *, char *steps);
    bool (*advance_states)(const AutomatonInput *, const Rows *origin, const Rows *out);
    Cursor (*meet_states)(const AutomatonInput *, const Rows *row, const Rows *opposite, idx *length);
    idx (*trace_states)(const AutomatonInput *, const Rows *, Cursor *, char *steps);
    bool (*advance_scores)(const GotohInput *, const Rows *origin, const Rows *out);
    idx (*leftmost_source)(const Rows *origin, int cell_bytes, idx height, const Cursor *, int64_t best,
                           int64_t cheapest);
    idx (*trace_scores)(const GotohInput *, const Rows *, Cursor *, char *steps);
    void (*solo_lengths)(const SmallQuestion *, Codes, int direction, int16_t *out);
    bool (*solve_lanes)(const SmallX *, SmallY *, idx count, Room *); /* also false if the room is too small */
} Backend;

extern const Backend portable_backend, avx2_backend, avx512_backend;

/* one_sequence.c: what depends on one sequence alone. Outputs must come zeroed. */
typedef struct { int32_t *table, *starts, *rows_after; idx start_count, row_count; } WindowList;

void fill_by_class(Codes classes, const char *scores, int cell_bytes, char *out);
void fill_masks(Codes y, uint64_t *masks);
void fill_solo_layer(Codes y, const uint8_t *in_q, const uint64_t *below, Layer out);
bool find_windows(Codes text, Codes motif, bool anchored, Span starts, WindowList *out);

/* strips.c: runs of strips. Rows that it returns are the caller's to free. Each fails for want of memory, or if the
 * pulse says to stop. */
typedef struct Pulse { bool (*beat)(struct Pulse *); idx rows, steps; } Pulse;
typedef struct { const Backend *backend; const CubicInput *grid; Pulse *pulse; idx threads; } Walk;
typedef struct { Rows origin; idx stop; Span columns; } Strip;
typedef struct { Rows row, opposite; Span columns; } Cut;
typedef struct { Rows x_ahead, y_ahead; idx x_floor, y_floor, height, stop, most_steps, most_bytes, threads; } Push;
typedef struct { const CubicInput *grid; Strip *strips; idx count; Numbers positions; } Stretch;

static inline bool keeps_going(Pulse *pulse) { return pulse->steps < STEPS_PER_BEAT || pulse->beat(pulse); }

bool push_front(const Walk *, Rows row, const Push *, Rows *out, idx *count, bool *is_alive);
Span least_losses(const Backend *, const Rows *row, const Rows *x_solo, const Rows *y_solo);
Rows follow_legs(const Walk *, const Rows *origin, const Leg *legs, idx count);
bool cross_front(const Walk *, Cut from, const Rows *targets, idx count, idx floor, Cut *out);
idx trace_through(const Walk *, const Strip *strips, idx count, idx i, Cursor *, char *steps);
bool join_through(const Walk *, const Stretch *forward, const Stretch *backward, const WindowEnds *, Span wanted,
                  Junction *);

/* spelling.c. Both return the characters written: at most `count`, and for a CIGAR twice that.
 * A form says what a step does with the next letter. There is one for each of =, X, D and I; any other does nothing. */
typedef struct { const void *at; idx count; int width; } Text;
enum { KEEP = 'k', DROP = 'd', DASH = '-' };

idx spell_steps(const char *steps, idx count, Text text, const char forms[4], char *out); /* -1 if the text runs out */
idx write_cigar(const char *steps, idx count, char *out);

/* small_pairs.c. Pairs that share their X should be adjacent. `plain` is -1 for a pair that needs too much room. */
typedef struct { Text x, y; } SmallPair;
typedef struct { int32_t plain, length, i, j, k, prefix; } SmallResult;
/* The caller gives `texts` room for 6 (n + m) characters: the CIGAR takes two shares, and the last holds the steps. */
typedef struct { char *texts; idx cigar_length, x_last, y_last; } SmallPath;

bool solve_small_pairs(const Walk *, const SmallQuestion *, const SmallPair *, idx count, SmallResult *out);
bool trace_small_pairs(const Walk *, const SmallQuestion *, const SmallPair *, const SmallResult *, idx count,
                       SmallPath *out);

/* gaps.c: rewrites `count` steps that start at cell (i, j). */
bool join_gaps(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx most_cells);

#endif
