/* The traceback of pairs that were scored in lanes. It fills the usual table, but only the rows that can hold a best
 * alignment, so it finds the very alignment that the whole table would give. */
#include "backends/backend.h"

enum { DOWN, BEST, LAYERS }; /* the layers of a row without motifs */

typedef struct { const Backend *backend; GotohInput gotoh; Rows rows; } Window;

/* The last row above every best alignment. What its score lacks of a perfect one limits its deletions. */
static idx row_above_window(const GotohInput *gotoh, const ScoredPair *pair, idx perfect_score) {
    if (gotoh->free_ends == FREE_NONE || !gotoh->extend) return -1;
    idx deletions = max(0, (perfect_score - pair->score - gotoh->open) / gotoh->extend + 1);
    return max(-1, pair->end_rows.start - pair->y.count - deletions - 1);
}

/* Writes the steps that lead to this end, last first, and returns their number. `end` moves to their start. */
static idx trace_from(const Window *window, End *end, char *steps) {
    Rows above = window->rows;
    above.positions.count = end->row - above.positions.at[0];
    idx count = window->backend->trace_scores(&window->gotoh, &above, &end->at, steps);
    for (idx at = 0; at < count; at++) end->row -= steps[at] != 'I';
    return count;
}

/* The cell before the first pair of letters of a path. Its row is -1 if there is no pair. */
static End first_pair(End start, const char *steps, idx count) {
    for (; count > 0 && (steps[count - 1] == 'D' || steps[count - 1] == 'I'); count--) {
        start.row += steps[count - 1] == 'D';
        start.at.j += steps[count - 1] == 'I';
    }
    return (End){count > 0 ? start.row : -1, {.j = start.at.j}};
}

static bool is_same_cell(End a, End b) { return a.row == b.row && a.at.j == b.at.j; }

/* `ends` are as ScoreTable._ends in score_table.py chooses them, which also says what makes a second place. */
static bool trace_ends(const Window *window, const End ends[3], ScoredPair *pair, char *steps) {
    End start = ends[0];
    idx count = trace_from(window, &start, steps);
    if (count < 0) return false;
    char *out = pair->steps;
    if (window->gotoh.free_ends == FREE_FLANKS) {
        pair->start_row = start.row, pair->start_column = start.at.j;
    } else {
        out = (char *)memset(out, 'D', (size_t)start.row) + start.row;
    }
    for (idx at = count; at > 0; at--) *out++ = steps[at - 1];
    idx overhang = window->gotoh.free_ends == FREE_OVERHANG ? window->gotoh.x.count - ends[0].row : 0;
    pair->step_count = (char *)memset(out, 'D', (size_t)overhang) + overhang - pair->steps;

    End place = first_pair(start, steps, count);
    for (idx other = 1; other < 3; other++) {
        if (is_same_cell(start = ends[other], ends[0])) continue;
        if ((count = trace_from(window, &start, steps)) < 0) return false;
        End other_place = first_pair(start, steps, count);
        pair->is_repeated |= other_place.row >= 0 && !is_same_cell(other_place, place);
    }
    return true;
}

static bool trace_window(Window *window, Rows origin, ScoredPair *pair, char *steps) {
    const GotohInput *gotoh = &window->gotoh;
    const Rows *rows = &window->rows;
    BestEnds best = {0};
    if (!window->backend->advance_scores(gotoh, &origin, rows, &best, 1)) return false;
    End last = {last_position(rows), {gotoh->y.count, BEST, pair->score + gotoh->bias}}, ends[3] = {last, last, last};
    if (gotoh->free_ends == FREE_FLANKS) ends[0] = best.first, ends[1] = ends[2] = best.last;
    if (gotoh->free_ends == FREE_OVERHANG) {
        idx layer_bytes = rows->blocks * STRIPE_BYTES;
        const int16_t *cells = (const int16_t *)(rows->data + (rows->positions.count * LAYERS - 1) * layer_bytes);
        ends[1] = best.first;
        if (last.row == gotoh->x.count)
            for (ends[2].at.j = 0; cells[ends[2].at.j] != last.at.value;) ends[2].at.j++;
    }
    return trace_ends(window, ends, pair, steps);
}

static void fill_profile(const int16_t *scores, Codes y, idx width, int16_t *out) {
    out[0] = INT16_MIN;
    for (idx j = 0; j < y.count; j++) out[j + 1] = scores[y.at[j]];
    for (idx j = y.count + 1; j < width; j++) out[j] = INT16_MIN;
}

/* What depends on X alone: which letters it has, and the most that each letter of Y can score against them. */
typedef struct { bool has[256]; idx best_for[256]; } Reference;

static bool trace_pair(Job *job, const ScoredQuestion *question, const Reference *x, ScoredPair *pair, Buffer *buffer) {
    idx m = pair->y.count, perfect_score = 0;
    for (idx j = 0; j < m; j++) perfect_score += x->best_for[code_at(question, pair->y, j)];
    idx top = row_above_window(&question->gotoh, pair, perfect_score), height = pair->end_rows.stop - top;
    idx stripes = 2 * m / STRIPE_BYTES + 1, layer_bytes = stripes * STRIPE_BYTES;
    idx profile_bytes = question->alphabet * layer_bytes, table_bytes = height * LAYERS * layer_bytes;
    idx bytes = profile_bytes + table_bytes + 4 * height + 2 * m + (height + m);
    pair->step_count = -1;
    if (bytes > question->max_bytes) return true;
    if (!reserve(buffer, bytes)) return false;
    char *table = buffer->data + profile_bytes;
    int32_t *positions = (int32_t *)(table + table_bytes);
    uint16_t *codes = (uint16_t *)(positions + height);

    for (idx row = 0; row < height; row++) positions[row] = (int32_t)(top + row);
    for (idx j = 0; j < m; j++) codes[j] = (uint16_t)code_at(question, pair->y, j);
    Window window = {job->backend, question->gotoh, {table, {positions, height}, 0, stripes, LAYERS}};
    window.gotoh.y = (Codes){codes, m}, window.gotoh.profiles = buffer->data, window.gotoh.profile_bytes = layer_bytes;
    for (idx code = 0; code < question->alphabet; code++)
        if (x->has[code])
            fill_profile(question->scores + code * question->alphabet, window.gotoh.y, layer_bytes / 2,
                         (int16_t *)(buffer->data + code * layer_bytes));

    /* The row above the window holds only the free gap that runs down column 0. */
    int16_t above[LAYERS][STRIPE_BYTES / 2] = {{0}};
    if (top >= 0 && question->gotoh.free_ends == FREE_OVERHANG) above[DOWN][0] = above[BEST][0] = (int16_t)question->gotoh.bias;
    job->work += height * stripes;
    return trace_window(&window, (Rows){(char *)above, {positions, 1}, 0, 1, LAYERS}, pair, (char *)(codes + m));
}

bool trace_windows(Job *job, const ScoredQuestion *question, ScoredPair *pairs, idx count) {
    Reference x = {0};
    for (idx i = 0; i < question->gotoh.x.count; i++) x.has[question->gotoh.x.at[i]] = true;
    for (idx a = 0; a < question->alphabet; a++)
        for (idx b = 0; x.has[a] && b < question->alphabet; b++)
            x.best_for[b] = max(x.best_for[b], question->scores[a * question->alphabet + b]);
    Buffer buffer = {0};
    bool is_fine = true;
    for (idx at = 0; is_fine && at < count; at++)
        is_fine = trace_pair(job, question, &x, pairs + at, &buffer) && may_continue(job);
    free(buffer.data);
    return is_fine;
}
