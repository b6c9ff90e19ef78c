/* The walk down the rows along all optimal paths, which counts or lists the optima and finds the safe pairs.
 * docs/algorithms.md explains it.
 */
#pragma once

#include "common.h"

/* The longest prefixes of a solution that end in one column and one state of the motifs' automaton. */
typedef struct {
    int32_t column, state, length;
    int32_t row;   /* in which the prefixes took their last letter */
    int32_t event; /* their history, if that is recorded */
    int32_t scale;
    double count; /* there are count x 2^scale of them */
} WalkNode;

/* The history of some prefixes. Either they follow the event `before` with the pair that ends in this row and column,
 * or `row` is JOIN, and they are those of the two events `before` and `column` together. Event 0 is the start. */
typedef struct { int32_t before, row, column; } WalkEvent;

enum { JOIN = -1, NOT_EXPANDED = -1 };

/* What `facts` holds for each state. From LAYERS on come its layer in each table of bounds. */
enum { FIRST_OFFSET, IS_RIGID, LAYERS };

typedef struct {
    Codes x, y;
    idx length; /* of an optimum */
    Numbers facts;
    /* The states after a letter lie in `targets`, from offsets[FIRST_OFFSET + letter] up to the next offset. */
    const int32_t *offsets, *targets;
    /* Rows of backward tables, which bound the letters that can still follow: the paper's h, and any tables of cells. */
    const Rows *bounds;
    idx bound_count;
    int cell_bytes;
    bool is_leftmost; /* follow only the leftmost placement of each string */
    bool is_recorded;
    idx stop, max_work, max_bytes;
} WalkInput;

typedef struct { void *at; idx count, capacity; } List;

/* The caller fills the fields before the two lists, and frees those. */
typedef struct {
    idx row, first_event;
    int32_t *last_rows; /* [letter]: the last row so far that has it, or 0 */
    idx letters;
    List nodes, events;
    bool has_outgrown;
} Walk;

/* Move the nodes, which are sorted by column, down to row `stop`. The walk pauses earlier after `max_work`, or if it has
 * reached a state that is not expanded. It fails for want of memory, or if it outgrows `max_bytes`. */
bool walk_rows(const Backend *, const WalkInput *, const WalkNode *nodes, idx node_count, Walk *);

/* The pairs that lie on every path to one of the `ends`, as runs: a first letter of X, one of Y, and a length.
 * `runs` has room for a run in each row. Returns their number, or -1 for want of memory. */
idx find_safe_runs(const WalkEvent *events, idx event_count, Numbers ends, idx rows, int32_t *runs);
