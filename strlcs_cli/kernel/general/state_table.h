/* The recurrence over (i, j, state), and its traceback. Included by routines.h.
 *
 *     g(i, j, s) = max(g(i - 1, j, s), g(i, j - 1, s),                          unless s is rigid
 *                      g(i - 1, j - 1, source) + 1 for each source of s)       if the letters are equal
 *
 * A cell holds a length plus one, or 0 where the state cannot be reached. No letter may be skipped in a rigid state.
 * Lane l of a vector is the column l to the right of lane 0.
 *
 * Most states share their sources with others, or have none for a given letter. So a letter's work is a list of
 * transfers, each from some sources to some targets, and the running maximum is taken once for each transfer.
 */

/* A letter's list starts with its number of transfers. Each transfer is its number of sources, its number of targets,
 * the sources and the targets. */
typedef struct { Numbers sources, targets; } Transfer;

INLINE Transfer read_transfer(const int32_t **next) {
    const int32_t *at = *next;
    *next += 2 + at[0] + at[1];
    return (Transfer){{at + 2, at[0]}, {at + 2 + at[0], at[1]}};
}

/* A row in scratch memory, and the bytes of each layer that are computed. A layer has a stripe of zeros before it. */
typedef struct { char *layers, *offers; const char *letters; idx pitch, start, stop; } StateRow;

/* What a transfer offers its targets in `count` vectors: the best source on the diagonal plus one, at a match. */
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

INLINE void step_states(const AutomatonInput *automaton, StateRow row, uint16_t letter, int size) {
    const int32_t *first = automaton->transfers + automaton->first_transfer.at[letter], *next = first + 1;
    for (idx t = 0; t < *first; t++) {
        Transfer transfer = read_transfer(&next);
        bool is_rigid = transfer.targets.at[0] >= automaton->first_rigid;
        vec carried = {0}, code = everywhere(letter, size);
        idx at = row.start;
        for (; at + ABREAST * (idx)sizeof(vec) <= row.stop; at += ABREAST * (idx)sizeof(vec))
            offer_vectors(row, transfer, is_rigid, code, row.offers + t * row.pitch, &carried, at, ABREAST, size);
        for (; at < row.stop; at += (idx)sizeof(vec))
            offer_vectors(row, transfer, is_rigid, code, row.offers + t * row.pitch, &carried, at, 1, size);
    }
    memset(row.layers + automaton->first_rigid * row.pitch, 0,
           (size_t)((automaton->states - automaton->first_rigid) * row.pitch));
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
INLINE int64_t state_cell(const AutomatonInput *automaton, const Rows *rows, idx row, idx state, idx j, int size) {
    idx last = (rows->first_block + rows->blocks) * STRIPE_BYTES / size - 1;
    return cell_of(rows, row, state, state < automaton->first_rigid ? min(j, last) : j, size);
}

/* Compute the stripes up to `stop` from now on. */
INLINE void widen(const AutomatonInput *automaton, StateRow *row, idx stop, int size) {
    for (idx state = 0; row->stop < stop && state < automaton->states; state++) {
        char *layer = row->layers + state * row->pitch;
        vec level = everywhere(state < automaton->first_rigid ? cell(layer + row->stop, -1, size) : 0, size);
        for (idx at = row->stop; at < stop; at += (idx)sizeof(vec)) store(layer + at, level);
    }
    row->stop = max(row->stop, stop);
}

/* The first strip that goes below row i, or else the last. */
INLINE const OutlineStrip *strip_below(const AutomatonInput *automaton, idx i) {
    idx low = 0, high = automaton->strip_count - 1;
    while (low < high) {
        idx middle = (low + high) / 2;
        if (automaton->outline[middle].stop <= i) low = middle + 1;
        else high = middle;
    }
    return automaton->outline + low;
}

/* The whole stripes that a strip touches, as bytes from the start of a layer of `rows`. */
INLINE Range bytes_in(const OutlineStrip *strip, const Rows *rows, int size) {
    idx first = strip->columns.start * size / STRIPE_BYTES, last = (strip->columns.stop - 1) * size / STRIPE_BYTES;
    return (Range){(first - rows->first_block) * STRIPE_BYTES, (last + 1 - rows->first_block) * STRIPE_BYTES};
}

INLINE void advance_cells(const AutomatonInput *automaton, const Rows *origin, const Rows *out, char *scratch,
                          int size) {
    idx bytes = out->blocks * STRIPE_BYTES, pitch = bytes + STRIPE_BYTES, left = first_column(out, size);
    idx last = origin->positions.count - 1, i = origin->positions.at[last];
    StateRow row = {scratch + pitch, scratch + (1 + automaton->states) * pitch, scratch, pitch, 0, STRIPE_BYTES};
    for (idx j = left; j < left + bytes / size; j++)
        set_cell(scratch, j - left, 0 < j && j <= automaton->y.count ? automaton->y.at[j - 1] : UINT16_MAX, size);

    const OutlineStrip *strip = strip_below(automaton, i);
    const OutlineStrip *last_strip = automaton->outline + automaton->strip_count - 1;
    row.stop = min(bytes, max(STRIPE_BYTES, bytes_in(strip, out, size).stop));

    idx skipped = (out->first_block - origin->first_block) * STRIPE_BYTES;
    idx shared = max(0, min(row.stop, origin->blocks * STRIPE_BYTES - skipped));
    for (idx state = 0; state < automaton->states; state++) {
        char *layer = row.layers + state * pitch;
        vec level = everywhere(state_cell(automaton, origin, last, state, left + bytes / size, size), size);
        memset(layer - STRIPE_BYTES, 0, STRIPE_BYTES);
        if (shared) memcpy(layer, cells_of(origin, last, state) + skipped, (size_t)shared);
        for (idx at = shared; at < row.stop; at += (idx)sizeof(vec)) store(layer + at, level);
    }
    for (idx kept = 0; kept < out->positions.count; kept++) {
        for (; i < out->positions.at[kept]; i++) {
            while (strip < last_strip && strip->stop <= i) strip++;
            Range wanted = bytes_in(strip, out, size);
            widen(automaton, &row, min(bytes, wanted.stop), size);
            row.start = min(row.stop, max(0, wanted.start));
            step_states(automaton, row, automaton->x.at[i], size);
        }
        for (idx state = 0; state < automaton->states; state++) {
            char *to = cells_of(out, kept, state), *layer = row.layers + state * pitch;
            vec level = everywhere(state < automaton->first_rigid ? cell(layer + row.stop, -1, size) : 0, size);
            for (idx at = 0; at < bytes; at += (idx)sizeof(vec))
                store(to + at, at < row.stop ? load(layer + at) : level);
        }
    }
}

ROUTINE bool advance_states(const AutomatonInput *automaton, const Rows *origin, const Rows *out) {
    char *scratch =
        malloc(63 + (size_t)((1 + automaton->states + automaton->most_transfers) * (out->blocks + 1)) * STRIPE_BYTES);
    if (!scratch) return false;
    if (automaton->cell_bytes == 2)
        advance_cells(automaton, origin, out, on_cache_line(scratch), 2);
    else
        advance_cells(automaton, origin, out, on_cache_line(scratch), 4);
    free(scratch);
    return true;
}

/* The first cell of a row with the longest path through it, and its value in `row`. The value is 0 if there is none. */
INLINE Cursor meet_cells(const AutomatonInput *automaton, const Rows *row, const Rows *opposite, idx *length, int size) {
    idx m = automaton->y.count;
    Cursor best = {0, 0, 0};
    *length = -1;
    for (idx state = 0; state < automaton->states; state++) {
        for (idx j = first_column(row, size); j <= m - first_column(opposite, size); j++) {
            int64_t near = state_cell(automaton, row, 0, state, j, size);
            int64_t far = state_cell(automaton, opposite, 0, state, m - j, size);
            if (!near || !far || near + far - 2 <= *length) continue;
            best = (Cursor){j, state, near};
            *length = near + far - 2;
        }
    }
    return best;
}

ROUTINE Cursor meet_states(const AutomatonInput *automaton, const Rows *row, const Rows *opposite, idx *length) {
    return automaton->cell_bytes == 2 ? meet_cells(automaton, row, opposite, length, 2)
                                      : meet_cells(automaton, row, opposite, length, 4);
}

/* A source of the cursor's state that earns its value by one more letter, or -1. */
INLINE idx source_of(const AutomatonInput *automaton, const Rows *rows, idx row, uint16_t letter, const Cursor *at,
                     int size) {
    const int32_t *next = automaton->transfers + automaton->first_transfer.at[letter];
    for (idx count = *next++; count > 0 && at->value > 1; count--) {
        Transfer transfer = read_transfer(&next);
        for (idx t = 0; t < transfer.targets.count; t++)
            for (idx s = 0; transfer.targets.at[t] == at->layer && s < transfer.sources.count; s++)
                if (state_cell(automaton, rows, row, transfer.sources.at[s], at->j - 1, size) + 1 == at->value)
                    return transfer.sources.at[s];
    }
    return -1;
}

INLINE idx trace_cells(const AutomatonInput *automaton, const Rows *rows, Cursor *at, char *steps, int size) {
    Traceback path = {at, rows->positions.count - 1, steps, 0};
    while (path.row >= 0 && at->j > 0) {
        uint16_t letter = automaton->x.at[rows->positions.at[path.row]];
        idx source = letter == automaton->y.at[at->j - 1] ? source_of(automaton, rows, path.row, letter, at, size) : -1;
        if (source >= 0) {
            take_match(&path, source);
            continue;
        }
        int64_t diagonal = state_cell(automaton, rows, path.row, at->layer, at->j - 1, size);
        int64_t up = state_cell(automaton, rows, path.row, at->layer, at->j, size);
        skip_letters(&path, diagonal == at->value, up == at->value);
    }
    return path.count;
}

ROUTINE idx trace_states(const AutomatonInput *automaton, const Rows *rows, Cursor *at, char *steps) {
    return automaton->cell_bytes == 2 ? trace_cells(automaton, rows, at, steps, 2) : trace_cells(automaton, rows, at, steps, 4);
}
