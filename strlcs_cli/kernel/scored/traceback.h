/* The traceback of scored alignment. It reads only the row above the cursor. Included by routines.h.
 *
 * Of equal ways into a cell, the start of the alignment comes first, then a pair, a letter of X, and a letter of Y.
 */

/* `i` is the cursor's row. */
typedef struct { const GotohInput *gotoh; const Rows *rows; Traceback path; idx i; } ScoredTrace;

INLINE int64_t cell_above(const ScoredTrace *trace, idx layer, idx j) {
    return cell_of(trace->rows, trace->path.row, layer, j, trace->gotoh->cell_bytes);
}

INLINE int64_t profile_at(const GotohInput *gotoh, Edge edge, idx j) {
    return cell(gotoh->profiles + edge.profile * gotoh->profile_bytes, j, gotoh->cell_bytes);
}

INLINE bool step_up(ScoredTrace *trace, char step, Cursor to) {
    trace->path.steps[trace->path.count++] = step;
    trace->path.row--;
    *trace->path.at = to;
    return true;
}

/* Leave the row, if a start or a pair into one of these states earns `paired`, or a letter of X earns `deleted`. */
INLINE bool leave_row(ScoredTrace *trace, Group group, Range states, int64_t paired, int64_t deleted) {
    const GotohInput *gotoh = trace->gotoh;
    idx j = trace->path.at->j;
    if (group.flags & STARTS && states.start == 0 && paired == gotoh->bias
        && (j == 0 || gotoh->mode == LOCAL)) {
        trace->path.at->layer = -1;
        return true;
    }
    const int32_t *state = group.first_state;
    idx barred = barred_in_row(gotoh, trace->i);
    for (idx s = 0; j > 0 && j != barred && barred != WHOLE_ROW && s < states.stop; s++) {
        Edges edges = read_edges(&state);
        for (const Edge *edge = edges.at; s >= states.start && edge < edges.at + edges.count; edge++) {
            int64_t before = cell_above(trace, edge->source, j - 1);
            if (before + profile_at(gotoh, *edge, j) != paired) continue;
            char step = gotoh->x.at[trace->i - 1] == gotoh->y.at[j - 1] ? '=' : 'X';
            return step_up(trace, step, (Cursor){j - 1, edge->source, before});
        }
    }
    for (idx d = 0; states.start == 0 && d < group.deletions.count; d++)
        if (cell_above(trace, group.deletions.at[d], j) == deleted)
            return step_up(trace, 'D', (Cursor){j, group.deletions.at[d], deleted});
    return false;
}

/* Follow a gap leftwards until some group that it can have come through can leave the row. Groups are known by their
 * layer `right`, and `marks` holds for each the number of steps at which the gap last was in it. */
INLINE void follow_insertions(ScoredTrace *trace, const int32_t *plan, idx right, int64_t value, idx *marks) {
    Traceback *path = &trace->path;
    GapCost cost = cost_along(trace->gotoh, trace->i, trace->gotoh->x.count);
    marks[right] = path->count + 1;
    for (value += cost.open; path->at->j > 0; value += cost.extend) {
        idx now = path->count + 1, j = path->at->j--;
        path->steps[path->count++] = 'I';
        const int32_t *next = plan + 1;
        for (idx groups = *plan, layer = 0; groups > 0; groups--) {
            Group group = read_group(&next);
            idx *mark = marks + layer + 1 + group.states;
            for (const Edge *edge = group.insertions.at; edge < group.insertions.at + group.insertions.count; edge++)
                if (*mark == now && profile_at(trace->gotoh, *edge, j) == 0) marks[edge->source] = now + 1;
            *mark += *mark == now && group.flags & LOOPS;
            layer += layers_of(group);
        }
        next = plan + 1;
        for (idx groups = *plan, layer = 0; groups > 0; groups--) {
            Group group = read_group(&next);
            if (marks[layer + 1 + group.states] == now + 1 && leave_row(trace, group, (Range){0, group.states}, value, value)) {
                memset(marks, 0, (size_t)(trace->rows->layers + 1) * sizeof(idx));
                return;
            }
            layer += layers_of(group);
        }
    }
    path->at->layer = -1; /* only a cursor that is on no path gets here */
}

/* At the start of the alignment, the cursor's layer becomes -1. Returns -1 for want of memory. */
ROUTINE idx trace_scores(const GotohInput *gotoh, const Rows *rows, Cursor *at, char *steps) {
    ScoredTrace trace = {gotoh, rows, {at, rows->positions.count - 1, steps, 0}, 0};
    idx *marks = calloc((size_t)rows->layers + 1, sizeof(idx));
    if (!marks) return -1;
    while (trace.path.row >= 0 && at->layer >= 0) {
        trace.i = rows->positions.at[trace.path.row] + 1;
        const int32_t *plan = gotoh->plans + gotoh->plan_of_row.at[trace.i], *next = plan + 1;
        Group group = read_group(&next);
        idx layer = 0;
        for (; at->layer >= layer + layers_of(group); group = read_group(&next)) layer += layers_of(group);

        idx state = at->layer - layer - 1; /* -1 on the layer `down`, whose gap may have opened in any state */
        GapCost below = state < 0 ? cost_along(gotoh, at->j, gotoh->y.count) : (GapCost){0, 0};
        Range states = state < 0 ? (Range){0, group.states} : (Range){state, state + 1};
        if (!leave_row(&trace, group, states, at->value + below.open, at->value + below.extend))
            follow_insertions(&trace, plan, layer + 1 + group.states, at->value + below.open, marks);
    }
    free(marks);
    return trace.path.count;
}
