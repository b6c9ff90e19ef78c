/* Reading a row's plan, as solvers/scored/row_plans.py writes it. Included by routines.h.
 *
 * States that differ only in what a gap makes them forget form a group. A plan is the number of groups, and for each:
 *
 *     its flags
 *     a list of layers of the row above, from which a letter of X alone leads into it
 *     a list of edges from layers `right` of earlier groups, along which a letter of Y alone leads into it
 *     its number of states, and for each a list of edges from layers of the row above, for a pair of letters
 *
 * A list is its length and then its items. In a row, a group has the layer `down`, then a layer `best` for each state,
 * and if it FEEDS the layer `right`.
 */

typedef struct { int32_t source, profile; } Edge;
typedef struct { const Edge *at; idx count; } Edges;

typedef struct {
    int flags;
    Numbers deletions;
    Edges insertions;
    idx states;
    const int32_t *first_state;
} Group;

INLINE Edges read_edges(const int32_t **next) {
    Edges edges = {(const Edge *)(*next + 1), **next};
    *next += 1 + 2 * edges.count;
    return edges;
}

INLINE Group read_group(const int32_t **next) {
    Group group = {.flags = (*next)[0], .deletions = {*next + 2, (*next)[1]}};
    *next += 2 + group.deletions.count;
    group.insertions = read_edges(next);
    group.states = *(*next)++;
    group.first_state = *next;
    for (idx s = 0; s < group.states; s++) read_edges(next);
    return group;
}

INLINE idx layers_of(Group group) { return 1 + group.states + !!(group.flags & FEEDS); }

typedef struct { int64_t open, extend; } GapCost;

/* The cost of a gap along row or column `at`. Gaps along the edge of the table are end gaps. */
INLINE GapCost cost_along(const GotohInput *gotoh, idx at, idx last) {
    bool is_free = gotoh->mode == SEMIGLOBAL && (at == 0 || at == last);
    return is_free ? (GapCost){0, 0} : (GapCost){gotoh->open, gotoh->extend};
}
