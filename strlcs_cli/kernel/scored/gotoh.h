/* Gotoh's recurrence for each state of the motifs. Included by routines.h.
 *
 * For a group of states, in row i and column j:
 *
 *     pair[s]  = max over the edges into s of  best[source](i - 1, j - 1) + profile[j]
 *     pair     = max over the group's states s of  pair[s]
 *     deleted  = max over its deletions of  down[source](i - 1, j)
 *     inserted = max over its insertions of  right[source](i, j - 1) + profile[j],  and if it LOOPS  right(i, j - 1)
 *     down     = max(deleted - extend,  max(pair, inserted) - open)        the score after one more letter of X alone
 *     right    = max(inserted - extend,  max(pair, deleted) - open)        and after one more letter of Y alone
 *     best[s]  = pair[s], and for the group's first state  max(pair[s], deleted, inserted)
 *
 * The start of an alignment counts as a pair that scores 0. Lane l of a vector is the column l to the right of lane 0.
 * A cell holds a score plus a bias, and saturates at 0.
 */

/* Two rows in scratch memory. Each layer has a stripe of zeros before it. `out` is the current group's first layer. */
typedef struct {
    char *above;
    const char *below, *profiles;
    char *out;
    idx pitch, profile_pitch, bytes;
} Pass;

/* The best of `best` and of the steps along these edges, from the column before each lane's in `row`. */
INLINE vec follow_edges(const Pass *pass, const char *row, Edges edges, vec best, idx at, int size) {
    for (const Edge *edge = edges.at; edge < edges.at + edges.count; edge++) {
        vec before = load(row + edge->source * pass->pitch + at - size);
        best = higher(best, plus(before, load(pass->profiles + edge->profile * pass->profile_pitch + at), size), size);
    }
    return best;
}

/* A gap along the row is a running maximum, once each cell has been raised by the cost of a gap as long as its lane.
 * `carried` brings that maximum from one vector to the next. */
typedef struct { vec open, extend, row_open, row_extend, raise, lower, whole_vector, carried; } Gaps;

INLINE Gaps gaps_in_row(const GotohInput *gotoh, idx i, int size) {
    GapCost along = cost_along(gotoh, i, gotoh->x.count);
    char ramp[sizeof(vec)];
    for (idx lane = 0; lane < (idx)sizeof(vec) / size; lane++) set_cell(ramp, lane, lane * along.extend, size);
    return (Gaps){
        .open = everywhere(gotoh->open, size),
        .extend = everywhere(gotoh->extend, size),
        .row_open = everywhere(along.open, size),
        .row_extend = everywhere(along.extend, size),
        .raise = plus(load(ramp), everywhere(along.extend, size), size),
        .lower = plus(load(ramp), everywhere(along.open, size), size),
        .whole_vector = everywhere(along.extend * ((int)sizeof(vec) / size), size),
    };
}

/* `count` adjacent vectors of one group. `edges` lead into its first state, and `starts` is where it may start. */
INLINE void step_vectors(const Pass *pass, Group group, Edges edges, vec starts, Gaps *gaps, idx start, int count,
                         int size) {
    const vec zero = {0};
    vec first[ABREAST], pair[ABREAST], deleted[ABREAST], inserted[ABREAST], high[ABREAST];
    UNROLLED for (int n = 0; n < count; n++) {
        idx at = start + n * (idx)sizeof(vec);
        pair[n] = first[n] = follow_edges(pass, pass->above, edges, starts, at, size);
        const int32_t *state = (const int32_t *)(edges.at + edges.count);
        for (idx s = 1; s < group.states; s++) {
            vec other = follow_edges(pass, pass->above, read_edges(&state), zero, at, size);
            store(pass->out + (1 + s) * pass->pitch + at, other);
            pair[n] = higher(pair[n], other, size);
        }
        deleted[n] = group.deletions.count ? load(pass->above + group.deletions.at[0] * pass->pitch + at) : zero;
        for (idx d = 1; d < group.deletions.count; d++)
            deleted[n] = higher(deleted[n], load(pass->above + group.deletions.at[d] * pass->pitch + at), size);
        high[n] = higher(pair[n], deleted[n], size);
        inserted[n] = follow_edges(pass, pass->below, group.insertions, zero, at, size);
        if (group.insertions.count) /* that gap is open already, so it gets back what the running maximum will charge */
            high[n] = higher(high[n], plus(inserted[n], minus(gaps->row_open, gaps->row_extend, size), size), size);
        high[n] = plus(high[n], gaps->raise, size);
    }
    if (group.flags & LOOPS) running_high(high, count, size);
    UNROLLED for (int n = 0; n < count; n++) {
        char *out = pass->out + start + n * (idx)sizeof(vec);
        if (group.flags & LOOPS) {
            vec looped = minus(higher(moved_right(high[n], size), gaps->carried, size), gaps->lower, size);
            inserted[n] = group.insertions.count ? higher(inserted[n], looped, size) : looped;
            gaps->carried = minus(higher(last_everywhere(high[n], size), gaps->carried, size), gaps->whole_vector, size);
        }
        vec opened = minus(higher(pair[n], inserted[n], size), gaps->open, size);
        store(out, higher(minus(deleted[n], gaps->extend, size), opened, size));
        store(out + pass->pitch, higher(higher(first[n], deleted[n], size), inserted[n], size));
        if (group.flags & FEEDS) {
            opened = higher(minus(higher(pair[n], deleted[n], size), gaps->row_open, size), zero, size);
            store(out + (1 + group.states) * pass->pitch, higher(minus(inserted[n], gaps->row_extend, size), opened, size));
        }
    }
}

/* The usual group has one state, one edge and one deletion. With those constant, the inner loops vanish. */
INLINE vec step_plain_group(Pass pass, int32_t deletion, Edge edge, vec starts, Gaps gaps, int size) {
    Group group = {.flags = LOOPS, .deletions = {&deletion, 1}, .states = 1};
    idx at = 0;
    for (; at + ABREAST * (idx)sizeof(vec) <= pass.bytes; at += ABREAST * (idx)sizeof(vec))
        step_vectors(&pass, group, (Edges){&edge, 1}, starts, &gaps, at, ABREAST, size);
    for (; at < pass.bytes; at += (idx)sizeof(vec))
        step_vectors(&pass, group, (Edges){&edge, 1}, starts, &gaps, at, 1, size);
    return gaps.carried;
}

/* Returns what a gap along the row carries beyond these columns. */
INLINE vec step_group(const GotohInput *gotoh, Pass pass, Group group, Gaps gaps, idx left, int size) {
    const int32_t *state = group.first_state;
    Edges edges = read_edges(&state);
    bool starts_anywhere = group.flags & STARTS && gotoh->mode == LOCAL;
    bool starts_in_corner = group.flags & STARTS && !starts_anywhere && left == 0;
    vec starts = everywhere(starts_anywhere ? gotoh->bias : 0, size);
    if ((group.flags & (LOOPS | FEEDS)) == LOOPS && group.states == 1 && edges.count == 1 && group.deletions.count == 1
        && !group.insertions.count && !starts_in_corner)
        return step_plain_group(pass, group.deletions.at[0], edges.at[0], starts, gaps, size);
    vec first_starts = starts;
    if (starts_in_corner) set_cell((char *)&first_starts, 0, gotoh->bias, size);
    for (idx at = 0; at < pass.bytes; at += (idx)sizeof(vec))
        step_vectors(&pass, group, edges, at ? starts : first_starts, &gaps, at, 1, size);
    return gaps.carried;
}

/* A gap that runs down column `at` is an end gap, so it opens at no cost. */
INLINE void open_freely(Pass pass, Group group, idx at, int size) {
    if (at < 0 || at * size >= pass.bytes) return;
    int64_t best = 0;
    for (idx s = 1; s <= group.states; s++) best = max(best, cell(pass.out + s * pass.pitch, at, size));
    set_cell(pass.out, at, best, size);
}

INLINE bool comes_before(Cell a, Cell b) {
    return a.row != b.row ? a.row < b.row : a.at.layer != b.at.layer ? a.at.layer < b.at.layer : a.at.j < b.at.j;
}

/* Ends may be offered in any order. */
INLINE void offer_end(BestEnds *ends, Cell end, idx score) {
    if (score > ends->score) *ends = (BestEnds){score, end, end};
    if (score == ends->score && comes_before(end, ends->first)) ends->first = end;
    if (score == ends->score && comes_before(ends->last, end)) ends->last = end;
}

/* A local alignment may end in any cell of this layer of row i. */
INLINE void offer_local_ends(const GotohInput *gotoh, const char *cells, Range columns, idx i, idx layer, BestEnds *ends,
                             int size) {
    idx lanes = sizeof(vec) / size;
    vec peaks = {0};
    for (idx at = 0; at < columns.stop - columns.start; at += lanes) peaks = higher(peaks, load(cells + at * size), size);
    if (!any_above(peaks, ends->score - 1, size)) return;
    int64_t peak = 0;
    for (idx lane = 0; lane < lanes; lane++) peak = max(peak, cell((const char *)&peaks, lane, size));
    for (idx at = 0; at < columns.stop - columns.start; at += lanes) {
        if (!any_above(load(cells + at * size), peak - 1, size)) continue;
        for (idx j = columns.start + at; j < min(columns.start + at + lanes, gotoh->y.count + 1); j++)
            if (cell(cells, j - columns.start, size) == peak) offer_end(ends, (Cell){i, {j, layer, peak}}, peak);
    }
}

/* Any other ends in the last column, and is not carried down it. So each row shows which paths end in that very row. */
INLINE void end_in_last_column(const GotohInput *gotoh, Pass pass, Group group, idx i, idx left, idx layer,
                               BestEnds *ends, int size) {
    idx m = gotoh->y.count, rows_below = gotoh->x.count - i;
    if (m < left || (m - left) * size >= pass.bytes) return;
    if (ends && rows_below) { /* the layer `down` has paid for the last gap's first letter */
        idx value = cell(pass.out, m - left, size);
        offer_end(ends, (Cell){i, {m, layer, value}}, value - (rows_below - 1) * cost_along(gotoh, m, m).extend);
    }
    for (idx s = 1; ends && !rows_below && s <= group.states; s++) {
        idx value = cell(pass.out + s * pass.pitch, m - left, size);
        offer_end(ends, (Cell){i, {m, layer + s, value}}, value);
    }
    set_cell(pass.out, m - left, 0, size);
}

/* Clears the cells of the row above from which a barred pair would lead into this group. */
INLINE void bar_pairs(Pass pass, Group group, idx column, idx left, int size) {
    idx width = pass.bytes / size, start = column == WHOLE_ROW ? -1 : column - 1 - left;
    if (start < -1 || start >= width) return;
    const int32_t *state = group.first_state;
    for (idx s = 0; s < group.states; s++) {
        Edges edges = read_edges(&state);
        for (const Edge *edge = edges.at; edge < edges.at + edges.count; edge++)
            memset(pass.above + edge->source * pass.pitch + start * size, 0,
                   (size_t)((column == WHOLE_ROW ? width + 1 : 1) * size));
    }
}

/* For one layer of one row, what a tile hands to the tile on its right. A group keeps `carried` in its first layer. */
typedef struct { int64_t last_cell, carried; } Handover;

/* Computes row i, and returns the number of its layers. `edge` is NULL if the row is not cut into tiles. */
INLINE idx step_row(const GotohInput *gotoh, Pass pass, idx i, idx left, Gaps gaps, Handover *edge, BestEnds *ends,
                    int size) {
    const int32_t *next = gotoh->plans + gotoh->plan_of_row.at[i];
    idx layer = 0, barred_column = barred_in_row(gotoh, i);
    for (idx groups = *next++; groups > 0; groups--) {
        Group group = read_group(&next);
        for (idx k = 0; edge && k < layers_of(group); k++)
            set_cell(pass.out + k * pass.pitch, -1, edge[layer + k].last_cell, size);
        if (barred_column) bar_pairs(pass, group, barred_column, left, size);
        gaps.carried = everywhere(edge ? edge[layer].carried : 0, size);
        vec carried = step_group(gotoh, pass, group, gaps, left, size);
        if (gotoh->mode == SEMIGLOBAL) {
            open_freely(pass, group, -left, size);
            open_freely(pass, group, gotoh->y.count - left, size);
        }
        if (group.flags & ACCEPTS && gotoh->mode != LOCAL) end_in_last_column(gotoh, pass, group, i, left, layer, ends, size);
        for (idx s = 1; ends && group.flags & ACCEPTS && gotoh->mode == LOCAL && s <= group.states; s++)
            offer_local_ends(gotoh, pass.out + s * pass.pitch, (Range){left, left + pass.bytes / size}, i, layer + s, ends, size);
        for (idx k = 0; edge && k < layers_of(group); k++)
            edge[layer + k] = (Handover){cell(pass.out + k * pass.pitch, pass.bytes / size - 1, size), cell((const char *)&carried, 0, size)};
        layer += layers_of(group);
        pass.out += layers_of(group) * pass.pitch;
    }
    return layer;
}
