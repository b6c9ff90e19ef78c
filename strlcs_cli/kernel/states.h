/* The recurrence over (i, j, state), and its traceback. Included by backend.h.
 *
 *     g(i, j, s) = max(g(i - 1, j, s), g(i, j - 1, s),                          unless s is rigid
 *                      g(i - 1, j - 1, source) + 1 for each source of s)       if the letters are equal
 *
 * A cell holds a length plus one, or 0 where the state cannot be reached. No letter may be skipped in a rigid state.
 *
 * Most states share their sources with others, or have none for a given letter. So a letter's work is a list of
 * transfers, each from some sources to some targets, and the running maximum is taken once for each transfer.
 */

/* A letter has its number of transfers, and each its numbers of sources and targets, and then those. */
typedef struct { Numbers sources, targets; } Transfer;

INLINE Transfer read_transfer(const int32_t **next) {
    const int32_t *at = *next;
    *next += 2 + at[0] + at[1];
    return (Transfer){{at + 2, at[0]}, {at + 2 + at[0], at[1]}};
}

/* A row in scratch memory, and the bytes of each layer that are computed. A layer has a stripe of zeros before it. */
typedef struct { char *layers, *offers; const char *letters; idx pitch, start, stop; } StateRow;

INLINE void offer_vectors(StateRow row, Transfer transfer, bool is_rigid, vec letter, char *out, vec *carried,
                          idx start, int count, int size) {
    vec best[ABREAST];
    UNROLLED for (int n = 0; n < count; n++) {
        const char *diagonal = row.layers + start + n * (idx)sizeof(vec) - size;
        best[n] = load(diagonal + transfer.sources.at[0] * row.pitch);
        for (idx s = 1; s < transfer.sources.count; s++)
            best[n] = higher(best[n], load(diagonal + transfer.sources.at[s] * row.pitch), size);
        vec counts =
            equal(load(row.letters + start + n * (idx)sizeof(vec)), letter, size) & ~equal(best[n], (vec){0}, size);
        best[n] = plus(best[n], everywhere(1, size), size) & counts;
    }
    if (!is_rigid) running_high(best, count, size);
    UNROLLED for (int n = 0; n < count; n++) {
        store(out + start + n * (idx)sizeof(vec), higher(best[n], *carried, size));
        if (!is_rigid) *carried = higher(*carried, last_everywhere(best[n], size), size);
    }
}

INLINE void step_states(const AutomatonInput *machine, StateRow row, uint16_t letter, int size) {
    const int32_t *first = machine->transfers + machine->first_transfer.at[letter], *next = first + 1;
    for (idx t = 0; t < *first; t++) {
        Transfer transfer = read_transfer(&next);
        bool is_rigid = transfer.targets.at[0] >= machine->first_rigid;
        vec carried = {0}, code = everywhere(letter, size);
        idx at = row.start;
        for (; at + ABREAST * (idx)sizeof(vec) <= row.stop; at += ABREAST * (idx)sizeof(vec))
            offer_vectors(row, transfer, is_rigid, code, row.offers + t * row.pitch, &carried, at, ABREAST, size);
        for (; at < row.stop; at += (idx)sizeof(vec))
            offer_vectors(row, transfer, is_rigid, code, row.offers + t * row.pitch, &carried, at, 1, size);
    }
    memset(row.layers + machine->first_rigid * row.pitch, 0,
           (size_t)((machine->states - machine->first_rigid) * row.pitch));
    next = first + 1;
    for (const char *offer = row.offers; offer < row.offers + *first * row.pitch; offer += row.pitch) {
        Transfer transfer = read_transfer(&next);
        for (idx t = 0; t < transfer.targets.count; t++) {
            char *layer = row.layers + transfer.targets.at[t] * row.pitch;
            UNROLLED for (idx at = row.start; at < row.stop; at += (idx)sizeof(vec))
                store(layer + at, higher(load(layer + at), load(offer + at), size));
        }
    }
}

/* To the right of its stripes a layer stays level, unless it is rigid. */
INLINE int64_t state_cell(const AutomatonInput *machine, const Rows *rows, idx row, idx state, idx j, int size) {
    idx last = (rows->first_block + rows->blocks) * STRIPE_BYTES / size - 1;
    return cell_of(rows, row, state, state < machine->first_rigid ? min(j, last) : j, size);
}

/* Compute the stripes up to `stop` from now on. */
INLINE void widen(const AutomatonInput *machine, StateRow *row, idx stop, int size) {
    for (idx state = 0; row->stop < stop && state < machine->states; state++) {
        char *layer = row->layers + state * row->pitch;
        vec level = everywhere(state < machine->first_rigid ? cell(layer + row->stop, -1, size) : 0, size);
        for (idx at = row->stop; at < stop; at += (idx)sizeof(vec)) store(layer + at, level);
    }
    row->stop = max(row->stop, stop);
}

INLINE void advance_cells(const AutomatonInput *machine, const Rows *origin, const Rows *out, char *scratch, int size) {
    idx bytes = out->blocks * STRIPE_BYTES, pitch = bytes + STRIPE_BYTES, left = first_column(out, size);
    idx last = origin->positions.count - 1, i = origin->positions.at[last];
    StateRow row = {scratch + pitch, scratch + (1 + machine->states) * pitch, scratch, pitch, 0, STRIPE_BYTES};
    for (idx j = left; j < left + bytes / size; j++)
        set_cell(scratch, j - left, 0 < j && j <= machine->y.count ? machine->y.at[j - 1] : UINT16_MAX, size);

    /* The first leg that goes below row i. */
    const Leg *leg = machine->legs, *last_leg = leg + machine->leg_count - 1;
    for (idx stride = machine->leg_count; (stride = (stride + 1) / 2), leg < last_leg && leg->stop <= i;)
        if (stride == 1 || (stride <= last_leg - leg && leg[stride - 1].stop <= i)) leg += stride;
    row.stop = min(bytes, max(STRIPE_BYTES, (leg->last * size / STRIPE_BYTES + 1 - out->first_block) * STRIPE_BYTES));

    idx skipped = (out->first_block - origin->first_block) * STRIPE_BYTES;
    idx shared = max(0, min(row.stop, origin->blocks * STRIPE_BYTES - skipped));
    for (idx state = 0; state < machine->states; state++) {
        char *layer = row.layers + state * pitch;
        vec level = everywhere(state_cell(machine, origin, last, state, left + bytes / size, size), size);
        memset(layer - STRIPE_BYTES, 0, STRIPE_BYTES);
        if (shared) memcpy(layer, cells_of(origin, last, state) + skipped, (size_t)shared);
        for (idx at = shared; at < row.stop; at += (idx)sizeof(vec)) store(layer + at, level);
    }
    for (idx kept = 0; kept < out->positions.count; kept++) {
        for (; i < out->positions.at[kept]; i++) {
            while (leg < last_leg && leg->stop <= i) leg++;
            widen(machine, &row, min(bytes, (leg->last * size / STRIPE_BYTES + 1 - out->first_block) * STRIPE_BYTES),
                  size);
            row.start = min(row.stop, max(0, (leg->first * size / STRIPE_BYTES - out->first_block) * STRIPE_BYTES));
            step_states(machine, row, machine->x.at[i], size);
        }
        for (idx state = 0; state < machine->states; state++) {
            char *to = cells_of(out, kept, state), *layer = row.layers + state * pitch;
            vec level = everywhere(state < machine->first_rigid ? cell(layer + row.stop, -1, size) : 0, size);
            for (idx at = 0; at < bytes; at += (idx)sizeof(vec))
                store(to + at, at < row.stop ? load(layer + at) : level);
        }
    }
}

ROUTINE bool advance_states(const AutomatonInput *machine, const Rows *origin, const Rows *out) {
    char *scratch =
        malloc(63 + (size_t)((1 + machine->states + machine->most_transfers) * (out->blocks + 1)) * STRIPE_BYTES);
    if (!scratch) return false;
    if (machine->cell_bytes == 2)
        advance_cells(machine, origin, out, on_cache_line(scratch), 2);
    else
        advance_cells(machine, origin, out, on_cache_line(scratch), 4);
    free(scratch);
    return true;
}

/* The first cell of a row with the longest path through it, and its value in `row`. The value is 0 if there is none. */
ROUTINE Cursor meet_states(const AutomatonInput *machine, const Rows *row, const Rows *opposite, idx *length) {
    int size = machine->cell_bytes;
    idx m = machine->y.count;
    Cursor best = {0, 0, 0};
    *length = -1;
    for (idx state = 0; state < machine->states; state++) {
        for (idx j = first_column(row, size); j <= m - first_column(opposite, size); j++) {
            int64_t near = state_cell(machine, row, 0, state, j, size),
                    far = state_cell(machine, opposite, 0, state, m - j, size);
            if (near && far && near + far - 2 > *length) best = (Cursor){j, state, near}, *length = near + far - 2;
        }
    }
    return best;
}

/* A source of the cursor's state that earns its value by one more letter, or -1. */
INLINE idx source_of(const AutomatonInput *machine, const Rows *rows, idx row, uint16_t letter, const Cursor *at) {
    const int32_t *next = machine->transfers + machine->first_transfer.at[letter];
    for (idx count = *next++; count > 0 && at->value > 1; count--) {
        Transfer transfer = read_transfer(&next);
        for (idx t = 0; t < transfer.targets.count; t++)
            for (idx s = 0; transfer.targets.at[t] == at->layer && s < transfer.sources.count; s++)
                if (state_cell(machine, rows, row, transfer.sources.at[s], at->j - 1, machine->cell_bytes) + 1
                    == at->value)
                    return transfer.sources.at[s];
    }
    return -1;
}

ROUTINE idx trace_states(const AutomatonInput *machine, const Rows *rows, Cursor *at, char *steps) {
    Trail trail = {at, rows->positions.count - 1, steps, 0};
    while (trail.row >= 0 && at->j > 0) {
        uint16_t letter = machine->x.at[rows->positions.at[trail.row]];
        idx source = letter == machine->y.at[at->j - 1] ? source_of(machine, rows, trail.row, letter, at) : -1;
        if (source >= 0)
            take(&trail, source);
        else
            skip(&trail, state_cell(machine, rows, trail.row, at->layer, at->j - 1, machine->cell_bytes) == at->value,
                 state_cell(machine, rows, trail.row, at->layer, at->j, machine->cell_bytes) == at->value);
    }
    return trail.count;
}
