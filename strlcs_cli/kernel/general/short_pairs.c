/* The whole table of each short pair: both directions meet in the middle row, and are traced back from there. */
#include "general/short_pairs.h"

#include "backends/backend.h"
#include "scored/band.h"

enum { ROWS_PER_LEAF = 32 };

/* One direction down to the middle row. The rows that it keeps are the top of each leaf, if any, and the middle one. */
typedef struct { AutomatonInput automaton; OutlineStrip whole; Rows kept; Buffer codes, positions, cells; } Half;

static idx row_bytes(const Rows *rows) { return rows->layers * rows->blocks * STRIPE_BYTES; }

static Rows row_of(const Rows *rows, idx row) {
    return (Rows){rows->data + row * row_bytes(rows), {rows->positions.at + row, 1}, 0, rows->blocks, rows->layers};
}

static Codes encoded(const uint8_t *code_of, Text text, bool is_backward, uint16_t *out) {
    for (idx at = 0; at < text.count; at++)
        out[is_backward ? text.count - 1 - at : at] = code_of[((const uint8_t *)text.at)[at]];
    return (Codes){out, text.count};
}

static bool fill_half(Job *job, const StatePairInput *inputs, const StatePair *pair, bool is_backward, Half *half) {
    idx n = pair->x.count, m = pair->y.count, middle = is_backward ? n - n / 2 : n / 2;
    idx leaves = pair->steps ? (middle + ROWS_PER_LEAF - 1) / ROWS_PER_LEAF : 0;
    AutomatonInput *automaton = &half->automaton;
    *automaton = inputs->automata[is_backward];
    half->kept = (Rows){.blocks = m * automaton->cell_bytes / STRIPE_BYTES + 1, .layers = automaton->states};
    if (!reserve(&half->codes, (1 + n + m) * (idx)sizeof(uint16_t))
        || !reserve(&half->positions, (leaves + 1) * (idx)sizeof(int32_t))
        || !reserve(&half->cells, (leaves + 1) * row_bytes(&half->kept)))
        return false;

    automaton->x = encoded(inputs->codes, pair->x, is_backward, (uint16_t *)half->codes.data);
    automaton->y = encoded(inputs->codes, pair->y, is_backward, (uint16_t *)half->codes.data + n);
    half->whole = (OutlineStrip){n, {0, m + 1}};
    automaton->outline = &half->whole;
    automaton->strip_count = 1;

    int32_t *positions = (int32_t *)half->positions.data;
    for (idx leaf = 0; leaf < leaves; leaf++) positions[leaf] = (int32_t)(leaf * ROWS_PER_LEAF);
    positions[leaves] = (int32_t)middle;
    half->kept.data = half->cells.data;
    half->kept.positions = (Numbers){positions, leaves + 1};
    job->work += middle * half->kept.blocks * automaton->states;
    return job->backend->advance_states(automaton, inputs->first_rows + is_backward, &half->kept);
}

/* Writes the steps from a cell of the middle row back to the origin, the last first. Returns their number, or -1 on
 * failure. Each leaf is computed again, in only those columns from which a path can reach the cursor. */
static idx trace_half(const Backend *backend, const Half *half, Cursor at, Buffer *cells, char *steps) {
    const int size = half->automaton.cell_bytes;
    idx i = last_position(&half->kept), written = 0;
    for (idx leaf = half->kept.positions.count - 2; leaf >= 0 && at.j > 0; leaf--) {
        Rows top = row_of(&half->kept, leaf);
        int32_t positions[ROWS_PER_LEAF];
        idx height = i - last_position(&top);
        for (idx row = 0; row < height; row++) positions[row] = (int32_t)(i - height + row);
        PruningBound bound = {.row = i, .column = at.j, .value = at.value, .best_pair = 1};
        idx first = find_live_columns(&top, size, &bound, i).start * size / STRIPE_BYTES;
        Rows rows = {NULL, {positions, height}, first, at.j * size / STRIPE_BYTES + 1 - first, top.layers};
        if (!reserve(cells, height * row_bytes(&rows))) return -1;
        rows.data = cells->data;
        if (!backend->advance_states(&half->automaton, &top, &rows)) return -1;
        for (idx stop = written + backend->trace_states(&half->automaton, &rows, &at, steps + written); written < stop;)
            i -= steps[written++] != 'I';
    }
    memset(steps + written, 'D', (size_t)i);
    memset(steps + written + i, 'I', (size_t)at.j);
    return written + i + at.j;
}

static bool solve_pair(Job *job, const StatePairInput *inputs, StatePair *pair, Half halves[2], Buffer *leaf) {
    Rows middles[2];
    for (int direction = 0; direction < 2; direction++) {
        Half *half = halves + direction;
        if (!fill_half(job, inputs, pair, direction, half)) return false;
        middles[direction] = row_of(&half->kept, half->kept.positions.count - 1);
    }
    Cursor at = job->backend->meet_states(&halves->automaton, middles, middles + 1, &pair->length);
    if (!pair->steps || pair->length < pair->minimum) return true;

    idx before = trace_half(job->backend, halves, at, leaf, pair->steps);
    if (before < 0) return false;
    REVERSE(char, pair->steps, before)
    Cursor opposite = {pair->y.count - at.j, at.layer, pair->length + 2 - at.value};
    return trace_half(job->backend, halves + 1, opposite, leaf, pair->steps + before) >= 0;
}

bool solve_state_pairs(Job *job, const StatePairInput *inputs, StatePair *pairs, idx count) {
    Half halves[2] = {0};
    Buffer leaf = {0};
    bool done = true;
    for (idx at = 0; done && at < count; at++)
        done = solve_pair(job, inputs, pairs + at, halves, &leaf) && may_continue(job);
    for (Half *half = halves; half < halves + 2; half++) {
        free(half->codes.data);
        free(half->positions.data);
        free(half->cells.data);
    }
    free(leaf.data);
    return done;
}
