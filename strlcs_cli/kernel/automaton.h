/* The recurrence over (i, j, state), and its traceback. Included by path.h.
 *
 *     g(i, j, state) = max(g(i - 1, j, state), g(i, j - 1, state),
 *                          g(i - 1, j - 1, next(state, letter)) + 1  if both letters are `letter`)
 *
 * Columns are striped: each lane works through a stretch of its own, so the maximum runs from one
 * vector to the next with no shuffles, and is handed on from lane to lane once per layer.
 */

enum { PARTS = STRIPES * sizeof(int32_t) / sizeof(scores) };

typedef union { scores part[PARTS]; int32_t lane[STRIPES]; } Stripe;

INLINE Stripe *stripes_of(const Rows *rows, idx row, idx state) {
    return (Stripe *)rows->data + (row * rows->layers + state) * rows->blocks;
}

INLINE idx score_at(const Rows *rows, idx row, idx state, idx j) {
    return stripes_of(rows, row, state)[j % rows->blocks].lane[j / rows->blocks];
}

/* `gains` is 1 at a match, and elsewhere low enough to lose every comparison. */
INLINE void step_state(Stripe *out, const Stripe *above, const Stripe *source, const Stripe *gains, idx count) {
    Stripe diagonal = {.lane = {UNREACHABLE}}, best = above[0];
    memcpy(diagonal.lane + 1, source[count - 1].lane, (STRIPES - 1) * sizeof(int32_t));
    for (idx at = 0; at < count; at++) {
        for (int p = 0; p < PARTS; p++) {
            best.part[p] = larger(best.part[p], diagonal.part[p] + gains[at].part[p]);
            diagonal.part[p] = source[at].part[p];
            out[at].part[p] = larger(best.part[p], above[at].part[p]);
        }
    }
    Stripe handed = {.lane = {UNREACHABLE}};
    for (int lane = 1; lane < STRIPES; lane++)
        handed.lane[lane] = (int32_t)max(handed.lane[lane - 1], best.lane[lane - 1]);
    /* A lane's values only rise, so the first vector that needs nothing ends the work. */
    for (idx at = 0; at < count; at++) {
        scores changed = {0};
        for (int p = 0; p < PARTS; p++) {
            scores raised = larger(out[at].part[p], handed.part[p]);
            changed |= raised ^ out[at].part[p];
            out[at].part[p] = raised;
        }
        if (is_zero((vec)changed)) break;
    }
}

INLINE void step_states(const Machine *machine, Stripe *out, const Stripe *above, uint16_t letter,
                        const Stripe *columns, Stripe *gains, idx count) {
    for (idx at = 0; at < count; at++)
        for (int p = 0; p < PARTS; p++)
            gains[at].part[p] = ((columns[at].part[p] != letter) & (UNREACHABLE - 1)) + 1;
    for (idx state = 0; state < machine->states; state++) {
        idx next = machine->next[state * machine->alphabet + letter];
        if (next >= 0)
            step_state(out + state * count, above + state * count, above + next * count, gains, count);
        else
            memcpy(out + state * count, above + state * count, (size_t)count * sizeof(Stripe));
    }
}

ROUTINE bool advance_states(const Machine *machine, const Rows *origin, const Rows *out) {
    idx count = out->blocks, row_size = machine->states * count, last = origin->positions.count - 1;
    Stripe *columns = aligned_alloc(sizeof(Stripe), (size_t)(2 * count + 2 * row_size) * sizeof(Stripe));
    if (!columns) return false;
    Stripe *gains = columns + count, *spare = gains + count;
    for (idx lane = 0, j = 0; lane < STRIPES; lane++)
        for (idx at = 0; at < count; at++, j++)
            columns[at].lane[lane] = 0 < j && j <= machine->y.count ? machine->y.at[j - 1] : -1;

    const Stripe *above = stripes_of(origin, last, 0);
    for (idx row = 0, i = origin->positions.at[last]; row < out->positions.count; row++) {
        Stripe *kept = stripes_of(out, row, 0);
        for (; i < out->positions.at[row]; i++) {
            Stripe *below = i + 1 == out->positions.at[row] ? kept : spare + i % 2 * row_size;
            step_states(machine, below, above, machine->x.at[i], columns, gains, count);
            above = below;
        }
        if (above != kept) memcpy(kept, above, (size_t)row_size * sizeof(Stripe));
    }
    free(columns);
    return true;
}

ROUTINE idx trace_states(const Machine *machine, const Rows *rows, Cursor *at, char *steps) {
    Trail trail = {at, rows->positions.count - 1, steps, 0};
    while (trail.row >= 0 && at->j > 0) {
        idx row = trail.row, state = at->layer, j = at->j;
        uint16_t letter = machine->x.at[rows->positions.at[row]];
        idx next = letter == machine->y.at[j - 1] ? machine->next[state * machine->alphabet + letter] : -1;
        if (next >= 0 && score_at(rows, row, next, j - 1) + 1 == at->value)
            take(&trail, next);
        else
            skip(&trail, score_at(rows, row, state, j - 1) == at->value, score_at(rows, row, state, j) == at->value);
    }
    return trail.count;
}
