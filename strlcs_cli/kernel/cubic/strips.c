/* Runs of strips in one call. On similar sequences a strip takes microseconds, far less than a turn of Python. */
#include "backends/backend.h"

enum { WORK_PER_ADVANCE = 1 << 23 };

static idx length_of(Range range) { return range.stop - range.start; }

/* The same cells as the other direction counts them. */
static Extent mirrored(Extent extent, const CubicInput *table) {
    idx columns = table->y.count + 1, layers = table->layers;
    return (Extent){{columns - extent.columns.stop, columns - extent.columns.start},
                    {layers - extent.layers.stop, layers - extent.layers.start}};
}

/* Adjacent layers make a table of their own, for the paths that stay in them. */
static CubicInput table_in(Range layers, CubicInput table) {
    table.q_accepts += layers.start * table.alphabet;
    table.layers = length_of(layers);
    return table;
}

static Rows last_row_in(Range layers, const Rows *rows) {
    idx last = rows->positions.count - 1;
    char *data = (char *)layer_of(rows, last, layers.start).bits;
    return (Rows){data, {rows->positions.at + last, 1}, rows->first_block, rows->blocks, length_of(layers)};
}

/* The shape of the rows below `origin` that count the matches between these columns. It has no data yet. */
static Rows shape_below(const Rows *origin, Range columns, Numbers positions, idx layers) {
    idx last = columns.stop - 1, first_block = max(min(columns.start, last - 1) / BLOCK, origin->first_block);
    return (Rows){NULL, positions, first_block, max(1, (last + BLOCK - 1) / BLOCK - first_block), layers};
}

/* Computes these layers of the table, which are all that `out` holds. */
static bool fill(Job *job, const CubicInput *whole, Range layers, const Rows *above, const Rows *out) {
    CubicInput table = table_in(layers, *whole);
    Rows origin = last_row_in(layers, above);
    idx rows = last_position(out) - last_position(above);
    job->rows += rows;
    job->work += rows * out->blocks * out->layers;
    if (table.kind == LETTER_BOUND) return job->backend->advance_bound(&table, &origin, out) && may_continue(job);
    return job->backend->advance(&table, &origin, out) && may_continue(job);
}

/* Gives the layers that were not computed values that some path attains, and that never fall from a layer to the
 * next: 0 below the computed layers, and a copy of the highest above them. */
static void fill_other_layers(const Rows *row, Range computed) {
    size_t size = (size_t)layer_bytes(row->blocks);
    memset(row->data, 0, (size_t)computed.start * size);
    for (idx k = 0; k < computed.start; k++) memset(layer_of(row, 0, k).bits, 0xff, (size_t)row->blocks * (BLOCK / 8));
    for (idx k = computed.stop; k < row->layers; k++)
        memcpy(layer_of(row, 0, k).bits, layer_of(row, 0, k - 1).bits, size);
}

/* Row `stop` of the table, in new memory that holds its position too. On failure its data is NULL. */
static Rows new_row(Job *job, const CubicInput *table, const Rows *origin, idx stop, Extent extent) {
    Rows row = *origin;
    do {
        Rows next = shape_below(&row, extent.columns, (Numbers){NULL, 1}, table->layers);
        idx size = bytes_of(&next), height = max(1, min(BLOCK, WORK_PER_ADVANCE / (next.blocks * next.layers)));
        next.data = malloc((size_t)size + sizeof(int32_t));
        if (next.data) {
            int32_t *position = (int32_t *)(next.data + size);
            *position = (int32_t)min(stop, last_position(&row) + height);
            next.positions.at = position;
            Rows computed = last_row_in(extent.layers, &next);
            if (fill(job, table, extent.layers, &row, &computed)) {
                fill_other_layers(&next, extent.layers);
            } else {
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
        /* A path gains at most `height` on its way to any column or layer that it visits in the strip. */
        Extent extent = job->backend->reach(&row, &round->y_ahead, m, round->y_lower_bound - height, least);
        *is_alive = extent.columns.start < extent.columns.stop;
        if (!*is_alive) break;
        for (idx k = extent.layers.stop; k < layers; k++)
            if (layer_of(&row, 0, k).edges[row.blocks] + height >= least[k]) extent.layers.stop = k + 1;
        row = new_row(job, table, &row, top + height, extent);
        if (!row.data) break;
        out[(*count)++] = row;
        work += height * row.blocks * layers;
        bytes += bytes_of(&row);
    }
    free(least);
    return row.data;
}

Rows follow_outline(Job *job, const CubicInput *table, const Rows *origin, const OutlineStrip *outline, idx count,
                    Range layers) {
    Rows row = *origin;
    for (idx at = 0; row.data && at < count; at++) {
        Rows next = new_row(job, table, &row, outline[at].stop, (Extent){outline[at].columns, layers});
        if (at > 0) free(row.data);
        row = next;
    }
    return row;
}

/* Paths move only right and into higher layers, so their extent in a strip runs from that in its top row to that in
 * its bottom row. */
static Extent between(Extent top, Extent bottom) {
    return (Extent){{top.columns.start, bottom.columns.stop}, {top.layers.start, bottom.layers.stop}};
}

bool cross_front(Job *job, const CubicInput *table, Rows row, Extent crossed, const Rows *targets, idx count,
                 idx lower_bound, Crossing *out) {
    idx n = table->x.count, m = table->y.count;
    for (const Rows *target = targets; target < targets + count; target++, out++) {
        idx top = last_position(&row), stop = n - last_position(target);
        Extent reached = between(crossed, job->backend->reach(&row, target, m, lower_bound - (stop - top), NULL));
        /* The longest path crosses every row, so an extent is empty only if the bound is above its length. */
        if (length_of(reached.layers) <= 0) return false;
        Rows wide = new_row(job, table, &row, stop, reached);
        if (!wide.data) return false;
        out->crossed = job->backend->reach(&wide, target, m, lower_bound, NULL);
        out->own = (Strip){row, stop, between(crossed, out->crossed)};
        if (length_of(out->own.extent.layers) > 0) {
            out->bottom = new_row(job, table, &wide, stop, out->crossed);
            Rows opposite = new_row(job, table, target, n - stop, mirrored(out->crossed, table));
            out->opposite = (Strip){opposite, n - top, mirrored(out->own.extent, table)};
        }
        free(wide.data);
        if (!out->bottom.data || !out->opposite.origin.data) return false;
        row = out->bottom;
        crossed = out->crossed;
    }
    return true;
}

/* Some rows of a strip, with only the strip's layers. */
static bool fill_strip(Job *job, const CubicInput *table, const Strip *strip, Numbers positions, Buffer *buffer,
                       Rows *out) {
    *out = shape_below(&strip->origin, strip->extent.columns, positions, length_of(strip->extent.layers));
    if (!reserve(buffer, bytes_of(out))) return false;
    out->data = buffer->data;
    return fill(job, table, strip->extent.layers, &strip->origin, out);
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
        strip.extent.columns.stop = min(strip.extent.columns.stop, at->j + 1);
        strip.extent.layers.stop = at->layer + 1;
        Rows rows;
        bool done = reserve(&positions, height * (idx)sizeof(int32_t));
        for (idx row = 0; done && row < height; row++) ((int32_t *)positions.data)[row] = (int32_t)(top + row);
        if (done && fill_strip(job, table, &strip, (Numbers){(int32_t *)positions.data, height}, &cells, &rows)) {
            CubicInput part = table_in(strip.extent.layers, *table);
            at->layer -= strip.extent.layers.start;
            written += job->backend->trace(&part, &rows, at, steps + written);
            at->layer += strip.extent.layers.start;
        } else {
            written = -1;
        }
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

/* `join` for rows that hold only these layers. `partners` has room for a number for each layer of `before`. */
static Split join_layers(const Backend *backend, const Rows *before, Range in_before, const Rows *after, Range in_after,
                         WindowEnds windows, idx lower_bound, int32_t *partners) {
    for (idx k = 0; k < before->layers; k++) {
        idx partner = windows.layer_after_p.at[in_before.start + k];
        partners[k] = (int32_t)(partner < in_after.stop ? partner - in_after.start : -1);
    }
    windows.layer_after_p = (Numbers){partners, before->layers};
    Split found = backend->join(before, after, &windows, lower_bound);
    if (found.k >= 0) found.k += in_before.start;
    return found;
}

/* Whether P can lead from a layer of this strip of v to one that a good path can be in by row `end` of h. */
static bool has_layers_for_p(const Strip *strip, const Strip *opposite, idx end, Numbers layer_after_p) {
    while (last_position(&opposite->origin) > end) opposite--;
    for (idx k = strip->extent.layers.start; k < strip->extent.layers.stop; k++)
        if (layer_after_p.at[k] >= opposite->extent.layers.start) return true;
    return false;
}

/* Walks down v at the starts of P, and up h at their ends, as two sorted lists are merged. */
bool join_through(Job *job, const JoinSide *forward, const JoinSide *backward, const WindowEnds *windows, Range lengths,
                  Split *best) {
    Buffer before_cells = {0}, after_cells = {0};
    Rows before, after = {0};
    Numbers starts = forward->positions, ends = backward->positions;
    const Strip *opposite = backward->strips + backward->count;
    int32_t *partners = malloc((size_t)forward->table.layers * sizeof(int32_t));
    bool done = partners;
    for (const Strip *strip = forward->strips; done && starts.count && lengths.start < lengths.stop; strip++) {
        Numbers here = take_before(&starts, strip->stop);
        if (!here.count) continue;
        idx needed = windows->n - windows->x_ends.at[here.at[here.count - 1]];
        if (!has_layers_for_p(strip, opposite - !after.data, needed, windows->layer_after_p)) continue;
        take_from(&ends, windows->n - windows->x_ends.at[here.at[0]] + 1); /* those of strips that were skipped */
        done = fill_strip(job, &forward->table, strip, here, &before_cells, &before);
        while (done) {
            Split found = {.k = -1};
            if (after.data)
                found = join_layers(job->backend, &before, strip->extent.layers, &after, opposite->extent.layers,
                                    *windows, lengths.start, partners);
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
    free(partners);
    free(before_cells.data);
    free(after_cells.data);
    return done;
}
