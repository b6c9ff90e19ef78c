/* Gotoh's recurrence for each state of the motifs, and its traceback. Included by routines.h.
 *
 * The states that a gap leads to one and the same state form a group. For a group, in row i and column j:
 *
 *     pair[s]  = max over the edges into s of  best[source](i - 1, j - 1) + profile[j]
 *     pair     = max over the group's states s of  pair[s]
 *     across   = max(across(j - 1) - extend,  max(pair, down)(j - 1) - open)
 *     down(i + 1) = max(down - extend,  max(pair, across) - open)
 *     best[s]  = pair[s], and for the group's first state  max(pair[s], down, across)
 *
 * A row holds, for each group, a layer for down(i + 1) and then one for each best[s]. Lane l of a vector is the
 * column l to the right of lane 0. Cells hold a score plus a bias, and one that would fall below 0 stays there.
 */

typedef struct { int32_t source, profile; } Edge;

/* A stage is one row's work: the number of groups, and for each its source of `down` or -1, its number of
 * states, and for each state its number of edges and those edges. */
typedef struct { idx down, states; const int32_t *first_state; } Group;

INLINE const Edge *edges_of(const int32_t *state) { return (const Edge *)(state + 1); }
INLINE const int32_t *after_state(const int32_t *state) { return state + 1 + 2 * *state; }

INLINE Group read_group(const int32_t **next) {
    Group group = {(*next)[0], (*next)[1], *next + 2};
    *next += 2;
    for (idx s = 0; s < group.states; s++) *next = after_state(*next);
    return group;
}

typedef struct { int64_t open, extend; } GapCost;

/* The cost of a gap along row or column `at`. Gaps along the edge of the table are end gaps. */
INLINE GapCost cost_along(const GotohInput *gotoh, idx at, idx last) {
    return gotoh->free_ends && (at == 0 || at == last) ? (GapCost){0, 0} : (GapCost){gotoh->open, gotoh->extend};
}

/* Two rows in scratch memory. Each layer has a stripe of zeros before it, and layer -1 is all zeros. */
typedef struct {
    const char *above, *profiles;
    char *below;
    idx pitch, profile_pitch, bytes;
} Pass;

INLINE vec pair_scores(const Pass *pass, const Edge *edges, idx count, idx at, int size) {
    vec best = {0};
    for (idx e = 0; e < count; e++) {
        vec diagonal = load(pass->above + edges[e].source * pass->pitch + at - size);
        best = higher(best, plus(diagonal, load(pass->profiles + edges[e].profile * pass->profile_pitch + at), size),
                      size);
    }
    return best;
}

/* `across` is a running maximum, once each cell has been raised by the cost of a gap as long as its lane. */
typedef struct { vec open, extend, raise, lower, whole_vector, carried; } Gaps;

INLINE void step_vectors(const Pass *pass, Group group, const Edge *edges, idx edge_count, Gaps *gaps, idx start,
                         int count, int size) {
    vec first[ABREAST], pair[ABREAST], down[ABREAST], high[ABREAST];
    UNROLLED for (int n = 0; n < count; n++) {
        idx at = start + n * (idx)sizeof(vec);
        pair[n] = first[n] = pair_scores(pass, edges, edge_count, at, size);
        const int32_t *state = group.first_state;
        for (idx s = 1; s < group.states; s++) {
            state = after_state(state);
            vec other = pair_scores(pass, edges_of(state), *state, at, size);
            store(pass->below + (1 + s) * pass->pitch + at, other);
            pair[n] = higher(pair[n], other, size);
        }
        down[n] = load(pass->above + group.down * pass->pitch + at);
        high[n] = plus(higher(pair[n], down[n], size), gaps->raise, size);
    }
    running_high(high, count, size);
    UNROLLED for (int n = 0; n < count; n++) {
        char *out = pass->below + start + n * (idx)sizeof(vec);
        vec across = minus(higher(moved_right(high[n], size), gaps->carried, size), gaps->lower, size);
        gaps->carried = minus(higher(last_everywhere(high[n], size), gaps->carried, size), gaps->whole_vector, size);
        vec opened = minus(higher(pair[n], across, size), gaps->open, size);
        store(out, higher(minus(down[n], gaps->extend, size), opened, size));
        store(out + pass->pitch, higher(higher(first[n], down[n], size), across, size));
    }
}

INLINE void step_group(Pass pass, Group group, const Edge *edges, idx edge_count, Gaps gaps, int size) {
    idx at = 0;
    for (; at + ABREAST * (idx)sizeof(vec) <= pass.bytes; at += ABREAST * (idx)sizeof(vec))
        step_vectors(&pass, group, edges, edge_count, &gaps, at, ABREAST, size);
    for (; at < pass.bytes; at += (idx)sizeof(vec)) step_vectors(&pass, group, edges, edge_count, &gaps, at, 1, size);
}

/* A gap that runs down column `at` is an end gap, so it opens at no cost. */
INLINE void open_freely(Pass pass, Group group, idx at, int size) {
    if (at < 0 || at * size >= pass.bytes) return;
    int64_t best = 0;
    for (idx s = 1; s <= group.states; s++) best = max(best, cell(pass.below + s * pass.pitch, at, size));
    set_cell(pass.below, at, best, size);
}

/* Computes row i + 1, and returns the number of layers written. Lane l of `ramp` holds l x extend. */
INLINE idx step_stage(const GotohInput *gotoh, Pass pass, idx i, idx left, vec ramp, int size) {
    const int32_t *next = gotoh->stages + gotoh->stage_of.at[i];
    GapCost sideways = cost_along(gotoh, i + 1, gotoh->x.count);
    if (!sideways.extend) ramp = (vec){0};
    Gaps gaps = {
        .open = everywhere(gotoh->open, size),
        .extend = everywhere(gotoh->extend, size),
        .raise = plus(ramp, everywhere(sideways.extend, size), size),
        .lower = plus(ramp, everywhere(sideways.open, size), size),
        .whole_vector = everywhere(sideways.extend * ((int)sizeof(vec) / size), size),
    };
    idx layers = 0;
    for (idx groups = *next++; groups > 0; groups--) {
        Group group = read_group(&next);
        Edge only = *group.first_state == 1 ? *edges_of(group.first_state) : (Edge){0, 0};
        if (group.states == 1 && *group.first_state == 1) /* the usual case, without inner loops */
            step_group(pass, (Group){group.down, 1, NULL}, &only, 1, gaps, size);
        else
            step_group(pass, group, edges_of(group.first_state), *group.first_state, gaps, size);
        if (gotoh->free_ends) {
            open_freely(pass, group, -left, size);
            open_freely(pass, group, gotoh->y.count - left, size);
        }
        pass.below += (1 + group.states) * pass.pitch;
        layers += 1 + group.states;
    }
    return layers;
}

INLINE void advance_sized(const GotohInput *gotoh, const Rows *origin, const Rows *out, char *scratch, int size) {
    idx bytes = out->blocks * STRIPE_BYTES, pitch = bytes + STRIPE_BYTES, last = origin->positions.count - 1;
    idx left = first_column(out, size), skipped = (out->first_block - origin->first_block) * STRIPE_BYTES;
    char *above = scratch + pitch + STRIPE_BYTES, *below = above + (out->layers + 1) * pitch, ramp[sizeof(vec)];
    const char *profiles = gotoh->profiles + out->first_block * STRIPE_BYTES;
    for (idx lane = 0; lane < (idx)sizeof(vec) / size; lane++) set_cell(ramp, lane, lane * gotoh->extend, size);
    for (idx k = 0; k < out->layers; k++) memcpy(above + k * pitch, cells_of(origin, last, k) + skipped, (size_t)bytes);

    for (idx row = 0, i = origin->positions.at[last], layers = out->layers; row < out->positions.count; row++) {
        for (; i < out->positions.at[row]; i++) {
            Pass pass = {above, profiles, below, pitch, gotoh->profile_bytes, bytes};
            layers = step_stage(gotoh, pass, i, left, load(ramp), size);
            below = above;
            above = pass.below;
        }
        for (idx k = 0; k < out->layers; k++)
            memcpy(cells_of(out, row, k), above + (k < layers ? k : -1) * pitch, (size_t)bytes);
    }
}

ROUTINE bool advance_scores(const GotohInput *gotoh, const Rows *origin, const Rows *out) {
    char *scratch = calloc((size_t)(2 * (out->layers + 1) * (out->blocks + 1) + 1), STRIPE_BYTES);
    if (!scratch) return false;
    switch (gotoh->cell_bytes) {
    case 2: advance_sized(gotoh, origin, out, on_cache_line(scratch), 2); break;
    case 4: advance_sized(gotoh, origin, out, on_cache_line(scratch), 4); break;
    default: advance_sized(gotoh, origin, out, on_cache_line(scratch), 8);
    }
    free(scratch);
    return true;
}

/* Step back through a column of two letters, if one into these states of the group earns `value`. */
INLINE bool leave_by_pair(const GotohInput *gotoh, const Rows *rows, Traceback *path, Group group, Range states,
                          int64_t value) {
    const int32_t *state = group.first_state;
    idx j = path->at->j;
    for (idx s = 0; j > 0 && s < states.stop; s++, state = after_state(state)) {
        for (const Edge *edge = edges_of(state); s >= states.start && edge < edges_of(state) + *state; edge++) {
            int64_t before = cell_of(rows, path->row, edge->source, j - 1, gotoh->cell_bytes);
            if (before + cell(gotoh->profiles + edge->profile * gotoh->profile_bytes, j, gotoh->cell_bytes)
                != value)
                continue;
            path->steps[path->count++] =
                gotoh->x.at[rows->positions.at[path->row--]] == gotoh->y.at[j - 1] ? '=' : 'X';
            *path->at = (Cursor){j - 1, edge->source, before};
            return true;
        }
    }
    return false;
}

INLINE bool leave_by_gap(const GotohInput *gotoh, const Rows *rows, Traceback *path, Group group, int64_t value) {
    if (group.down < 0 || cell_of(rows, path->row, group.down, path->at->j, gotoh->cell_bytes) != value)
        return false;
    path->steps[path->count++] = 'D';
    path->row--;
    *path->at = (Cursor){path->at->j, group.down, value};
    return true;
}

/* Of equal steps back, two letters come first, then a letter of X, then one of Y. */
ROUTINE idx trace_scores(const GotohInput *gotoh, const Rows *rows, Cursor *at, char *steps) {
    Traceback path = {at, rows->positions.count - 1, steps, 0};
    while (path.row >= 0 && at->j > 0) {
        idx i = rows->positions.at[path.row], state = at->layer - 1;
        const int32_t *next = gotoh->stages + gotoh->stage_of.at[i] + 1;
        Group group = read_group(&next);
        for (; state >= group.states; group = read_group(&next)) state -= 1 + group.states;

        bool is_in_gap = state < 0; /* the cursor is on the layer `down` */
        GapCost below = is_in_gap ? cost_along(gotoh, at->j, gotoh->y.count) : (GapCost){0, 0};
        Range all = {0, group.states};
        int64_t value = at->value + below.open;
        if (leave_by_pair(gotoh, rows, &path, group, is_in_gap ? all : (Range){state, state + 1}, value)
            || leave_by_gap(gotoh, rows, &path, group, at->value + below.extend))
            continue;
        GapCost sideways = cost_along(gotoh, i + 1, gotoh->x.count);
        for (value += sideways.open; at->j > 0; value += sideways.extend) {
            steps[path.count++] = 'I';
            at->j--;
            if (leave_by_pair(gotoh, rows, &path, group, all, value)
                || leave_by_gap(gotoh, rows, &path, group, value))
                break;
        }
    }
    return path.count;
}
