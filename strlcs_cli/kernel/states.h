/* The recurrence over (i, j, state), and its traceback. Included by backend.h.
 *
 *     g(i, j, state) = max(g(i - 1, j, state), g(i, j - 1, state),
 *                          g(i - 1, j - 1, next(state, letter)) + 1  if both letters are `letter`)
 *
 * Columns are striped: each lane works through a stretch of its own, so the maximum runs from one
 * stripe to the next with no shuffles, and is handed on from lane to lane once per layer.
 * The work is bound by memory, so cells are `narrow`, 16 bits for 32, wherever the lengths allow.
 */

enum { PARTS = STRIPE_BYTES / sizeof(vec) };

typedef union {
    vec part[PARTS];
    uint16_t narrow[STRIPE_BYTES / 2];
    uint32_t wide[STRIPE_BYTES / 4];
} Stripe;

typedef uint16_t narrow_cells __attribute__((vector_size(sizeof(vec))));
typedef uint32_t wide_cells __attribute__((vector_size(sizeof(vec))));

INLINE int lanes(bool narrow) { return STRIPE_BYTES / (narrow ? 2 : 4); }

INLINE idx get_cell(const Stripe *from, idx lane, bool narrow) {
    return narrow ? from->narrow[lane] : from->wide[lane];
}

INLINE void set_cell(Stripe *to, idx lane, idx value, bool narrow) {
    if (narrow)
        to->narrow[lane] = (uint16_t)value;
    else
        to->wide[lane] = (uint32_t)value;
}

INLINE vec larger(vec a, vec b, bool narrow) { return narrow ? larger_16(a, b) : larger_32(a, b); }

INLINE vec equal(vec cells, uint16_t letter, bool narrow) {
    return narrow ? (vec)((narrow_cells)cells == letter) : (vec)((wide_cells)cells == letter);
}

INLINE Stripe *stripes_of(const Rows *rows, idx row, idx state) {
    return (Stripe *)rows->data + (row * rows->layers + state) * rows->blocks;
}

/* `matches` is all ones at a match and 0 elsewhere, and 0 loses every comparison. */
INLINE void step_state(Stripe *out, const Stripe *above, const Stripe *source, const Stripe *matches, idx count,
                       bool narrow) {
    const uint64_t ones = narrow ? UINT64_C(0x0001000100010001) : UINT64_C(0x0000000100000001);
    size_t cell_bytes = narrow ? 2 : 4;
    Stripe diagonal = {0}, best = {0}, handed = {0};
    memcpy((char *)&diagonal + cell_bytes, source + count - 1, STRIPE_BYTES - cell_bytes);
    for (idx at = 0; at < count; at++) {
        for (int p = 0; p < PARTS; p++) {
            best.part[p] = larger(best.part[p], (diagonal.part[p] + ones) & matches[at].part[p], narrow);
            diagonal.part[p] = source[at].part[p];
            out[at].part[p] = larger(best.part[p], above[at].part[p], narrow);
        }
    }
    for (idx lane = 1, highest = 0; lane < lanes(narrow); lane++) {
        highest = max(highest, get_cell(out + count - 1, lane - 1, narrow));
        set_cell(&handed, lane, highest, narrow);
    }
    for (idx at = 0; at < count; at++)
        for (int p = 0; p < PARTS; p++) out[at].part[p] = larger(out[at].part[p], handed.part[p], narrow);
}

INLINE void step_states(const Machine *machine, Stripe *out, const Stripe *above, uint16_t letter,
                        const Stripe *columns, Stripe *matches, idx count, bool narrow) {
    for (idx at = 0; at < count; at++)
        for (int p = 0; p < PARTS; p++) matches[at].part[p] = equal(columns[at].part[p], letter, narrow);
    for (idx state = 0; state < machine->states; state++) {
        idx next = machine->next[state * machine->alphabet + letter];
        if (next >= 0)
            step_state(out + state * count, above + state * count, above + next * count, matches, count, narrow);
        else
            memcpy(out + state * count, above + state * count, (size_t)count * sizeof(Stripe));
    }
}

/* The first columns of a layer, striped anew over fewer stripes. */
INLINE void restripe(Stripe *to, idx count, const Stripe *from, idx from_count, bool narrow) {
    for (idx lane = 0, from_lane = 0, from_at = 0; lane < lanes(narrow); lane++) {
        for (idx at = 0; at < count; at++) {
            set_cell(to + at, lane, get_cell(from + from_at, from_lane, narrow), narrow);
            if (++from_at == from_count) from_at = 0, from_lane++;
        }
    }
}

/* `scratch` holds two layers and two rows. */
INLINE void advance_cells(const Machine *machine, const Rows *origin, const Rows *out, Stripe *scratch, bool narrow) {
    idx count = out->blocks, row_size = machine->states * count, last = origin->positions.count - 1;
    Stripe *columns = scratch, *matches = columns + count, *spare = matches + count;
    for (idx lane = 0, j = 0; lane < lanes(narrow); lane++)
        for (idx at = 0; at < count; at++, j++)
            set_cell(columns + at, lane, 0 < j && j <= machine->y.count ? machine->y.at[j - 1] : UINT16_MAX, narrow);

    const Stripe *above = stripes_of(origin, last, 0);
    idx i = origin->positions.at[last];
    if (count < origin->blocks) {
        Stripe *cropped = spare + (i + 1) % 2 * row_size;
        for (idx state = 0; state < machine->states; state++)
            restripe(cropped + state * count, count, above + state * origin->blocks, origin->blocks, narrow);
        above = cropped;
    }
    for (idx row = 0; row < out->positions.count; row++) {
        Stripe *kept = stripes_of(out, row, 0);
        for (; i < out->positions.at[row]; i++) {
            Stripe *below = i + 1 == out->positions.at[row] ? kept : spare + i % 2 * row_size;
            step_states(machine, below, above, machine->x.at[i], columns, matches, count, narrow);
            above = below;
        }
        if (above != kept) memcpy(kept, above, (size_t)row_size * sizeof(Stripe));
    }
}

ROUTINE bool advance_states(const Machine *machine, const Rows *origin, const Rows *out) {
    char *scratch = malloc(63 + (size_t)(2 * (1 + machine->states) * out->blocks) * sizeof(Stripe));
    if (!scratch) return false;
    if (machine->narrow)
        advance_cells(machine, origin, out, on_cache_line(scratch), true);
    else
        advance_cells(machine, origin, out, on_cache_line(scratch), false);
    free(scratch);
    return true;
}

INLINE idx cell_at(const Machine *machine, const Rows *rows, idx row, idx state, idx j) {
    return get_cell(stripes_of(rows, row, state) + j % rows->blocks, j / rows->blocks, machine->narrow);
}

ROUTINE idx trace_states(const Machine *machine, const Rows *rows, Cursor *at, char *steps) {
    Trail trail = {at, rows->positions.count - 1, steps, 0};
    while (trail.row >= 0 && at->j > 0) {
        idx row = trail.row, state = at->layer, j = at->j;
        uint16_t letter = machine->x.at[rows->positions.at[row]];
        idx next = letter == machine->y.at[j - 1] ? machine->next[state * machine->alphabet + letter] : -1;
        if (next >= 0 && cell_at(machine, rows, row, next, j - 1) + 1 == at->value)
            take(&trail, next);
        else
            skip(&trail, cell_at(machine, rows, row, state, j - 1) == at->value,
                 cell_at(machine, rows, row, state, j) == at->value);
    }
    return trail.count;
}
