/* The traceback of pairs that were scored in lanes. It fills the usual table, but only the rows that can hold a best
 * alignment, so it finds the very alignment that the whole table would give. */
#include "backends/backend.h"
#include "text/text.h"

enum { DOWN, BEST, LAYERS }; /* the layers of a row without motifs */

typedef struct {
    const Backend *backend;
    GotohInput gotoh;
    Rows rows;
    char *steps;     /* the path, last step first */
    int32_t *paired; /* [row of the window]: the column of the pair in the path's core, or 0 */
} Window;

/* The last row above every best alignment. What its score lacks of a perfect one limits its deletions. */
static idx row_above_window(const GotohInput *gotoh, const ScoredPair *pair, idx perfect_score) {
    if (gotoh->mode == GLOBAL || !gotoh->extend) return -1;
    idx deletions = max(0, (perfect_score - pair->score - gotoh->open) / gotoh->extend + 1);
    return max(-1, pair->end_rows.start - pair->y.count - deletions - 1);
}

static Rows rows_down_to(const Window *window, idx last_row) {
    Rows rows = window->rows;
    rows.positions.count = last_row + 1 - rows.positions.at[0];
    return rows;
}

/* Fills the rows below `row` again, without the core's pairs. Returns the best score of what ends there, or -1. */
static idx best_without_pairs(const Window *window, idx row, idx last_row) {
    GotohInput gotoh = window->gotoh;
    gotoh.barred = (Numbers){window->paired, window->rows.positions.count};
    gotoh.first_barred_row = window->rows.positions.at[0];
    Rows origin = rows_down_to(window, row), out = window->rows;
    int32_t position = (int32_t)last_row;
    out.data += out.positions.count * LAYERS * out.blocks * STRIPE_BYTES; /* the spare row */
    out.positions = (Numbers){&position, 1};
    BestEnds ends = {0};
    return window->backend->advance_scores(&gotoh, &origin, &out, &ends, 1) ? ends.score : -1;
}

/* Mostly no best alignment can do without the core's last pair, or its last few, and then a few rows settle it. */
static bool look_for_rival(const Window *window, BestEnds ends, ScoredPair *pair) {
    idx top = window->rows.positions.at[0], row = ends.last.row, passed = 0;
    for (idx pairs = 1;; pairs *= 16) {
        for (; row > top && passed < pairs; row--) passed += window->paired[row - top] > 0;
        if (!passed) return true;
        if (row >= ends.first.row) continue; /* an alignment that ends above those rows would go unseen */
        idx score = best_without_pairs(window, row, ends.last.row);
        pair->has_rival = score == ends.score && row == top;
        if (score < ends.score || row == top) return score >= 0;
    }
}

static bool trace_window(const Window *window, Rows origin, ScoredPair *pair) {
    const GotohInput *gotoh = &window->gotoh;
    BestEnds ends = {0};
    if (!window->backend->advance_scores(gotoh, &origin, &window->rows, &ends, 1)) return false;
    Cell end = gotoh->mode == LOCAL ? ends.first : ends.last, start = end;
    Rows above = rows_down_to(window, end.row - 1);
    idx count = window->backend->trace_scores(gotoh, &above, &start.at, window->steps);
    if (count < 0) return false;
    start.row -= count - count_steps(window->steps, count, 'I');
    bool is_local = gotoh->mode == LOCAL;
    idx before = is_local ? 0 : start.row, after = is_local ? 0 : gotoh->x.count - end.row;
    if (is_local) pair->start_row = start.row, pair->start_column = start.at.j;
    memset(pair->steps, 'D', (size_t)(pair->step_count = before + count + after));
    for (idx at = 0; at < count; at++) pair->steps[before + at] = window->steps[count - 1 - at];
    write_core_pairs(pair->steps + before, count, start.at.j, window->paired + start.row + 1 - above.positions.at[0]);
    return look_for_rival(window, ends, pair);
}

static void fill_profile(const int16_t *scores, Codes y, idx width, int16_t *out) {
    out[0] = INT16_MIN;
    for (idx j = 0; j < y.count; j++) out[j + 1] = scores[y.at[j]];
    for (idx j = y.count + 1; j < width; j++) out[j] = INT16_MIN;
}

/* What depends on X alone: which letters it has, and the most that each letter of Y can score against them. */
typedef struct { bool has[256]; idx best_for[256]; } Reference;

static bool trace_pair(Job *job, const ScoredLaneInput *inputs, const Reference *x, ScoredPair *pair, Buffer *buffer) {
    idx m = pair->y.count, perfect_score = 0;
    for (idx j = 0; j < m; j++) perfect_score += x->best_for[code_at(inputs, pair->y, j)];
    idx top = row_above_window(&inputs->gotoh, pair, perfect_score), height = pair->end_rows.stop - top;
    idx stripes = 2 * m / STRIPE_BYTES + 1, layer_bytes = stripes * STRIPE_BYTES;
    idx profile_bytes = inputs->alphabet * layer_bytes, table_bytes = (height + 1) * LAYERS * layer_bytes;
    idx bytes = profile_bytes + table_bytes + 8 * height + 2 * m + (height + m);
    pair->step_count = -1;
    if (bytes > inputs->max_bytes) return true;
    if (!reserve(buffer, bytes)) return false;
    char *table = buffer->data + profile_bytes;
    int32_t *positions = (int32_t *)(table + table_bytes), *paired = positions + height;
    uint16_t *codes = (uint16_t *)(paired + height);

    for (idx row = 0; row < height; row++) positions[row] = (int32_t)(top + row), paired[row] = 0;
    for (idx j = 0; j < m; j++) codes[j] = (uint16_t)code_at(inputs, pair->y, j);
    Window window = {job->backend, inputs->gotoh, {table, {positions, height}, 0, stripes, LAYERS}, (char *)(codes + m), paired};
    window.gotoh.y = (Codes){codes, m}, window.gotoh.profiles = buffer->data, window.gotoh.profile_bytes = layer_bytes;
    for (idx code = 0; code < inputs->alphabet; code++)
        if (x->has[code])
            fill_profile(inputs->scores + code * inputs->alphabet, window.gotoh.y, layer_bytes / 2,
                         (int16_t *)(buffer->data + code * layer_bytes));

    /* The row above the window holds only the free gap that runs down column 0. */
    int16_t above[LAYERS][STRIPE_BYTES / 2] = {{0}};
    if (top >= 0 && inputs->gotoh.mode == SEMIGLOBAL) above[DOWN][0] = above[BEST][0] = (int16_t)inputs->gotoh.bias;
    job->work += height * stripes;
    return trace_window(&window, (Rows){(char *)above, {positions, 1}, 0, 1, LAYERS}, pair);
}

bool trace_windows(Job *job, const ScoredLaneInput *inputs, ScoredPair *pairs, idx count) {
    Reference x = {0};
    for (idx i = 0; i < inputs->gotoh.x.count; i++) x.has[inputs->gotoh.x.at[i]] = true;
    for (idx a = 0; a < inputs->alphabet; a++)
        for (idx b = 0; x.has[a] && b < inputs->alphabet; b++)
            x.best_for[b] = max(x.best_for[b], inputs->scores[a * inputs->alphabet + b]);
    Buffer buffer = {0};
    bool is_fine = true;
    for (idx at = 0; is_fine && at < count; at++)
        is_fine = trace_pair(job, inputs, &x, pairs + at, &buffer) && may_continue(job);
    free(buffer.data);
    return is_fine;
}
