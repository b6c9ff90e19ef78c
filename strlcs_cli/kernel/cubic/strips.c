/* Runs of strips in one call. On similar sequences a strip takes microseconds, far less than a turn of Python. */
#include "backends/backend.h"

enum { WORK_PER_ADVANCE = 1 << 23 };

static Range mirrored(Range columns, idx m) { return (Range){m + 1 - columns.stop, m + 1 - columns.start}; }

/* The shape of the rows below `origin` that count the matches between these columns. It has no data yet. */
static Rows shape_below(const Rows *origin, Range columns, Numbers positions, idx layers) {
    idx last = columns.stop - 1, first_block = max(min(columns.start, last - 1) / BLOCK, origin->first_block);
    return (Rows){NULL, positions, first_block, max(1, (last + BLOCK - 1) / BLOCK - first_block), layers};
}

static bool fill(Job *job, const CubicInput *table, const Rows *origin, const Rows *out) {
    idx rows = last_position(out) - last_position(origin);
    job->rows += rows;
    job->work += rows * out->blocks * out->layers;
    bool is_shared = job->threads > 1 && out->positions.count == 1;
    bool done = is_shared ? job->backend->advance_shared(table, origin, out, job->threads)
                          : job->backend->advance(table, origin, out);
    return done && may_continue(job);
}

/* Row `stop` of the table, in new memory that holds its position too. On failure its data is NULL. */
static Rows new_row(Job *job, const CubicInput *table, const Rows *origin, idx stop, Range columns) {
    Rows row = *origin;
    do {
        Rows next = shape_below(&row, columns, (Numbers){NULL, 1}, table->layers);
        idx size = bytes_of(&next), height = max(1, min(BLOCK, WORK_PER_ADVANCE / (next.blocks * next.layers)));
        next.data = malloc((size_t)size + sizeof(int32_t));
        if (next.data) {
            int32_t *position = (int32_t *)(next.data + size);
            *position = (int32_t)min(stop, last_position(&row) + height);
            next.positions.at = position;
            if (!fill(job, table, &row, &next)) {
                free(next.data);
                next.data = NULL;
            }
        }
        if (row.data != origin->data) free(row.data);
        row = next;
    } while (row.data && last_position(&row) < stop);
    return row;
}

bool push_front(Job *job, const CubicInput *table, Rows row, const Round *round, Rows *out, idx *count,
                bool *is_alive) {
    idx n = table->x.count, m = table->y.count, layers = table->layers, work = 0, bytes = 0;
    int32_t *least = malloc((size_t)layers * sizeof(int32_t));
    if (!least) return false;
    while (last_position(&row) < round->stop && work < round->max_work && bytes < round->max_bytes) {
        idx top = last_position(&row), height = min(round->height, round->stop - top);
        for (idx k = 0; k < layers; k++) {
            idx ahead = job->backend->value(layer_of(&round->x_ahead, 0, layers - 1 - k), n - top);
            least[k] = (int32_t)(round->x_lower_bound - ahead);
        }
        /* A path gains at most `height` on its way to any column that it visits in the strip. */
        Range columns = job->backend->reach(&row, &round->y_ahead, m, round->y_lower_bound - height, least);
        *is_alive = columns.start < columns.stop;
        if (!*is_alive) break;
        row = new_row(job, table, &row, top + height, columns);
        if (!row.data) break;
        out[(*count)++] = row;
        work += height * row.blocks * layers;
        bytes += bytes_of(&row);
    }
    free(least);
    return row.data;
}

/* Both rows rise from left to right. So within a word of columns, the loss is at least the solo bound at the word's
 * start less the row's value at its end. */
Losses least_losses(const Backend *backend, const Rows *row, const Rows *x_solo, const Rows *y_solo) {
    Losses least = {INT32_MAX, INT32_MAX};
    for (idx k = 0; k < row->layers; k++) {
        Layer layer = layer_of(row, 0, k), solo = layer_of(y_solo, 0, k);
        least.x = min(least.x, backend->value(layer_of(x_solo, 0, k), last_position(row)) - layer.edges[layer.blocks]);
        for (idx j = layer.first_block * BLOCK; j < (layer.first_block + max(1, layer.blocks)) * BLOCK; j += 64)
            least.y = min(least.y, backend->value(solo, j) - backend->value(layer, j + 64));
    }
    return (Losses){max(0, least.x), max(0, least.y)};
}

Rows follow_outline(Job *job, const CubicInput *table, const Rows *origin, const OutlineStrip *outline, idx count) {
    Rows row = *origin;
    for (idx at = 0; row.data && at < count; at++) {
        Rows next = new_row(job, table, &row, outline[at].stop, outline[at].columns);
        if (at > 0) free(row.data);
        row = next;
    }
    return row;
}

bool cross_front(Job *job, const CubicInput *table, Crossing from, const Rows *targets, idx count, idx lower_bound,
                 Crossing *out) {
    idx n = table->x.count, m = table->y.count;
    for (const Rows *target = targets; target < targets + count; target++) {
        idx stop = n - last_position(target), height = stop - last_position(&from.row);
        Range reached = job->backend->reach(&from.row, target, m, lower_bound - height, NULL);
        Rows row = new_row(job, table, &from.row, stop, (Range){from.columns.start, reached.stop});
        if (!row.data) return false;
        out->columns = job->backend->reach(&row, target, m, lower_bound, NULL);
        /* The longest path crosses every row, so the columns are empty only if the bound is above its length. */
        if (out->columns.start < out->columns.stop) {
            out->row = new_row(job, table, &row, stop, out->columns);
            out->opposite = new_row(job, table, target, last_position(target), mirrored(out->columns, m));
        }
        free(row.data);
        if (!out->row.data || !out->opposite.data) return false;
        from = *out++;
    }
    return true;
}

static bool fill_strip(Job *job, const CubicInput *table, const Strip *strip, Numbers positions, Buffer *buffer,
                       Rows *out) {
    *out = shape_below(&strip->origin, strip->columns, positions, table->layers);
    if (!reserve(buffer, bytes_of(out))) return false;
    out->data = buffer->data;
    return fill(job, table, &strip->origin, out);
}

/* A traceback takes every match that keeps its layer, so a run of such matches needs no rows. */
static idx free_matches(const CubicInput *table, idx top, idx height, const Cursor *at) {
    const uint16_t *x = table->x.at + top + height - 1, *y = table->y.at + at->j - 1;
    const uint8_t *accepts = table->q_accepts + at->layer * table->alphabet;
    idx run = 0, most = min(height, at->j);
    while (run < most && x[-run] == y[-run] && !accepts[x[-run]]) run++;
    return run;
}

idx trace_through(Job *job, const CubicInput *table, const Strip *strips, idx count, idx i, Cursor *at, char *steps) {
    Buffer cells = {0}, positions = {0};
    idx written = 0;
    for (idx s = count - 1; s >= 0 && written >= 0 && at->j > 0; s--) {
        Strip strip = strips[s];
        idx top = last_position(&strip.origin), height = min(i, strip.stop) - top;
        idx run = free_matches(table, top, height, at);
        memset(steps + written, '=', (size_t)run);
        written += run;
        height -= run;
        *at = (Cursor){at->j - run, at->layer, at->value - run};
        if (height <= 0 || !at->j) continue;

        /* The path moves only left and into lower layers, so the rest need not be recomputed. */
        CubicInput lower = *table;
        lower.layers = at->layer + 1;
        strip.columns.stop = min(strip.columns.stop, at->j + 1);
        Rows rows;
        bool done = reserve(&positions, height * (idx)sizeof(int32_t));
        for (idx row = 0; done && row < height; row++) ((int32_t *)positions.data)[row] = (int32_t)(top + row);
        if (done && fill_strip(job, &lower, &strip, (Numbers){(int32_t *)positions.data, height}, &cells, &rows))
            written += job->backend->trace(&lower, &rows, at, steps + written);
        else
            written = -1;
    }
    free(cells.data);
    free(positions.data);
    return written;
}

/* Removes and returns the ascending positions that lie before `stop`. */
static Numbers take_before(Numbers *positions, idx stop) {
    Numbers taken = {positions->at, 0};
    while (taken.count < positions->count && taken.at[taken.count] < stop) taken.count++;
    *positions = (Numbers){taken.at + taken.count, positions->count - taken.count};
    return taken;
}

/* Removes and returns the ascending positions from `start` on. */
static Numbers take_from(Numbers *positions, idx start) {
    idx count = positions->count;
    while (positions->count && positions->at[positions->count - 1] >= start) positions->count--;
    return (Numbers){positions->at + positions->count, count - positions->count};
}

/* Walks down v at the starts of P, and up h at their ends, as two sorted lists are merged. */
bool join_through(Job *job, const JoinSide *forward, const JoinSide *backward, const WindowEnds *windows, Range lengths,
                  Split *best) {
    Buffer before_cells = {0}, after_cells = {0};
    Rows before, after = {0};
    Numbers starts = forward->positions, ends = backward->positions;
    const Strip *opposite = backward->strips + backward->count;
    bool done = true;
    for (const Strip *strip = forward->strips; done && starts.count && lengths.start < lengths.stop; strip++) {
        Numbers here = take_before(&starts, strip->stop);
        if (!here.count) continue;
        done = fill_strip(job, &forward->table, strip, here, &before_cells, &before);
        idx needed = windows->n - windows->x_ends.at[last_position(&before)];
        while (done) {
            Split found = after.data ? job->backend->join(&before, &after, windows, lengths.start) : (Split){.k = -1};
            if (found.k >= 0) {
                *best = found;
                lengths.start = found.prefix + found.suffix + 1;
            }
            if ((after.data && after.positions.at[0] <= needed) || !ends.count || lengths.start >= lengths.stop) break;
            do opposite--; while (last_position(&opposite->origin) > ends.at[ends.count - 1]);
            Numbers there = take_from(&ends, last_position(&opposite->origin));
            done = fill_strip(job, &backward->table, opposite, there, &after_cells, &after);
        }
    }
    free(before_cells.data);
    free(after_cells.data);
    return done;
}
