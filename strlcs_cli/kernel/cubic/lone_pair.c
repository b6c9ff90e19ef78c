/* A short pair that has too few others to share a sequence with. Whole rows fill a vector where lanes would idle. */
#include "backends/backend.h"

enum { STARTS_PER_JOIN = 32 }; /* the search can end after each run of so many starts of P */

/* Both tables of a pair, and the memory for their rows. */
typedef struct {
    const Backend *backend;
    CubicInput forward, backward;
    Rows origin;
    char *befores[2], *afters; /* each run of starts is computed from the one before, so they take turns */
} LoneTables;

/* The rows at `positions`, in `memory`. Their data is NULL on failure. */
static Rows rows_at(const Backend *backend, const CubicInput *table, Rows above, Numbers positions, char *memory) {
    Rows rows = {memory, positions, 0, blocks_for(table->y.count), table->layers};
    if (!backend->advance(table, &above, &rows)) rows.data = NULL;
    return rows;
}

/* The value of the top layer in the last cell, or -1 on failure. */
static idx corner_below(const LoneTables *tables, const CubicInput *table, Rows above) {
    int32_t n = (int32_t)table->x.count;
    Rows last = rows_at(tables->backend, table, above, (Numbers){&n, 1}, tables->befores[0]);
    return last.data ? tables->backend->value(layer_of(&last, 0, table->layers - 1), table->y.count) : -1;
}

/* Keeps in `best` the first of the longest splits whose length is in `lengths`. */
static bool search_starts(const LoneTables *tables, const Rows *after, WindowList x, const WindowEnds *ends, idx p_length,
                          Range lengths, LaneResult *best) {
    Rows before = tables->origin;
    for (idx done = 0; done < x.start_count && lengths.start < lengths.stop; done += STARTS_PER_JOIN) {
        Numbers starts = {x.starts + done, min(STARTS_PER_JOIN, x.start_count - done)};
        before = rows_at(tables->backend, &tables->forward, before, starts, tables->befores[done / STARTS_PER_JOIN % 2]);
        if (!before.data) return false;
        Split found = tables->backend->join(&before, after, ends, lengths.start - p_length);
        if (found.k < 0) continue;
        *best = (LaneResult){best->plain, found.prefix + p_length + found.suffix, found.i, found.j, found.k, found.prefix};
        lengths.start = best->length + 1;
    }
    return true;
}

static bool place_p(const LoneTables *tables, const LaneInput *inputs, WindowList x, WindowList y, idx minimum,
                    LaneResult *best) {
    idx n = tables->forward.x.count, m = tables->forward.y.count, p_length = inputs->p.count;
    Numbers rows_after = {x.rows_after, x.row_count};
    Rows after = rows_at(tables->backend, &tables->backward, tables->origin, rows_after, tables->afters);
    idx peak = after.data ? corner_below(tables, &tables->backward, after) : -1; /* no split can beat it */
    if (peak < 0) return false;
    WindowEnds ends = {{x.ends, n}, {y.ends, m}, inputs->layer_after_p, n, m};
    idx guess = max(minimum, peak - USUAL_COST_OF_P * p_length);
    return search_starts(tables, &after, x, &ends, p_length, (Range){guess, peak + 1}, best)
        && (best->length >= guess || search_starts(tables, &after, x, &ends, p_length, (Range){minimum, guess}, best));
}

bool solve_lone_pair(const Backend *backend, const LaneX *shared, LaneY *y, Buffer *buffer) {
    const LaneInput *inputs = shared->inputs;
    const Codes *xs = shared->sequence.codes, *ys = y->sequence.codes;
    const WindowList x_windows = shared->sequence.windows, y_windows = y->sequence.windows;
    idx blocks = blocks_for(ys->count), mask_words = inputs->alphabet * blocks * WORDS;
    idx zeros = 2 * mask_words * (idx)sizeof(uint64_t) + inputs->layers * layer_bytes(0);
    idx row_bytes = inputs->layers * layer_bytes(blocks);
    idx size = zeros + (2 * STARTS_PER_JOIN + x_windows.row_count) * row_bytes;
    if (size > inputs->max_bytes || !reserve(buffer, size)) return false;

    uint64_t *masks = memset(buffer->data, 0, (size_t)zeros);
    fill_masks(ys[0], masks);
    fill_masks(ys[1], masks + mask_words);
    static const int32_t top = 0;
    LoneTables tables = {
        backend,
        {xs[0], ys[0], masks, inputs->q_accepts[0], inputs->alphabet, inputs->layers, EXACT},
        {xs[1], ys[1], masks + mask_words, inputs->q_accepts[1], inputs->alphabet, inputs->layers, EXACT},
        {(char *)(masks + 2 * mask_words), {&top, 1}, 0, 0, inputs->layers},
        {buffer->data + zeros, buffer->data + zeros + STARTS_PER_JOIN * row_bytes},
        buffer->data + zeros + 2 * STARTS_PER_JOIN * row_bytes,
    };

    CubicInput plain = {xs[0], ys[0], masks, ACCEPTS_NOTHING, inputs->alphabet, 1, EXACT};
    y->result = (LaneResult){.plain = corner_below(&tables, &plain, tables.origin), .length = y->minimum - 1};
    if (y->result.plain < y->minimum) return y->result.plain >= 0;
    if (inputs->p.count) {
        bool holds_p = x_windows.start_count && y_windows.start_count;
        return !holds_p || place_p(&tables, inputs, x_windows, y_windows, y->minimum, &y->result);
    }
    idx length = corner_below(&tables, &tables.forward, tables.origin);
    y->result.length = max(y->result.length, length);
    return length >= 0;
}
