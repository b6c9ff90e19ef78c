/* Runs of strips in one call. On similar sequences a strip takes microseconds, far less than a turn of Python. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

enum { STEPS_PER_ADVANCE = 1 << 23 };

static idx position_of(const Rows *rows) { return rows->positions.at[rows->positions.count - 1]; }
static idx bytes_of(const Rows *rows) { return rows->positions.count * rows->layers * layer_bytes(rows->blocks); }
static Span mirrored(Span columns, idx m) { return (Span){m - columns.last, m - columns.first}; }

/* The shape of the rows below `origin` that count the matches in these columns. */
static Rows shape_below(const Rows *origin, Span columns, Numbers positions, idx layers) {
    idx first = max(min(columns.first, columns.last - 1) / BLOCK, origin->first_block);
    return (Rows){NULL, positions, first, max(1, (columns.last + BLOCK - 1) / BLOCK - first), layers};
}

static bool fill(const Walk *walk, const CubicInput *grid, const Rows *origin, const Rows *out) {
    idx rows = position_of(out) - position_of(origin);
    walk->pulse->rows += rows;
    walk->pulse->steps += rows * out->blocks * out->layers;
    bool is_shared = walk->threads > 1 && out->positions.count == 1;
    return (is_shared ? walk->backend->advance_shared(grid, origin, out, walk->threads)
                      : walk->backend->advance(grid, origin, out))
        && keeps_going(walk->pulse);
}

/* A new row, at `stop`. Its memory holds its position too. On failure its data is NULL. */
static Rows moved(const Walk *walk, const Rows *origin, idx stop, Span columns) {
    Rows row = *origin;
    do {
        Rows next = shape_below(&row, columns, (Numbers){NULL, 1}, walk->grid->layers);
        idx size = bytes_of(&next), height = max(1, min(BLOCK, STEPS_PER_ADVANCE / (next.blocks * next.layers)));
        if ((next.data = malloc((size_t)size + sizeof(int32_t)))) {
            *(int32_t *)(next.data + size) = (int32_t)min(stop, position_of(&row) + height);
            next.positions.at = (int32_t *)(next.data + size);
            if (!fill(walk, walk->grid, &row, &next)) free(next.data), next.data = NULL;
        }
        if (row.data != origin->data) free(row.data);
        row = next;
    } while (row.data && position_of(&row) < stop);
    return row;
}

bool push_front(const Walk *walk, Rows row, const Push *push, Rows *out, idx *count, bool *is_alive) {
    idx n = walk->grid->x.count, m = walk->grid->y.count, layers = walk->grid->layers, steps = 0, bytes = 0;
    int32_t *least = malloc((size_t)layers * sizeof(int32_t));
    bool done = least;
    while (done && position_of(&row) < push->stop && steps < push->most_steps && bytes < push->most_bytes) {
        idx top = position_of(&row), height = min(push->height, push->stop - top);
        for (idx k = 0; k < layers; k++)
            least[k] =
                (int32_t)(push->x_floor - walk->backend->value(layer_of(&push->x_ahead, 0, layers - 1 - k), n - top));
        /* A path gains at most `height` on its way to any column that it visits in the strip. */
        Span columns = walk->backend->reach(&row, &push->y_ahead, m, push->y_floor - height, least);
        if (!(*is_alive = columns.last >= 0)) break;
        row = moved(walk, &row, top + height, columns);
        if ((done = row.data)) out[(*count)++] = row;
        steps += height * row.blocks * layers, bytes += bytes_of(&row);
    }
    free(least);
    return done;
}

/* Both rows rise from left to right, so a word of columns loses at least its solo's start less its own end. */
Span least_losses(const Backend *backend, const Rows *row, const Rows *x_solo, const Rows *y_solo) {
    Span least = {INT32_MAX, INT32_MAX};
    for (idx k = 0; k < row->layers; k++) {
        Layer layer = layer_of(row, 0, k), solo = layer_of(y_solo, 0, k);
        least.first =
            min(least.first, backend->value(layer_of(x_solo, 0, k), position_of(row)) - layer.edges[layer.blocks]);
        for (idx j = layer.first_block * BLOCK; j < (layer.first_block + max(1, layer.blocks)) * BLOCK; j += 64)
            least.last = min(least.last, backend->value(solo, j) - backend->value(layer, j + 64));
    }
    return (Span){max(0, least.first), max(0, least.last)};
}

Rows follow_legs(const Walk *walk, const Rows *origin, const Leg *legs, idx count) {
    Rows row = *origin;
    for (const Leg *leg = legs; row.data && leg < legs + count; leg++) {
        Rows next = moved(walk, &row, leg->stop, (Span){leg->first, leg->last});
        if (leg > legs) free(row.data);
        row = next;
    }
    return row;
}

bool cross_front(const Walk *walk, Cut cut, const Rows *targets, idx count, idx floor, Cut *out) {
    idx n = walk->grid->x.count, m = walk->grid->y.count;
    for (const Rows *target = targets; target < targets + count; target++, cut = *out++) {
        idx stop = n - position_of(target);
        Span reached = walk->backend->reach(&cut.row, target, m, floor - (stop - position_of(&cut.row)), NULL);
        Rows row = moved(walk, &cut.row, stop, (Span){cut.columns.first, reached.last});
        if (!row.data) return false;
        out->columns = walk->backend->reach(&row, target, m, floor, NULL);
        bool is_crossed = out->columns.last >= 0; /* as it is by the longest path, unless the floor is above that */
        if (is_crossed) {
            out->row = moved(walk, &row, stop, out->columns);
            out->opposite = moved(walk, target, position_of(target), mirrored(out->columns, m));
        }
        free(row.data);
        if (!is_crossed || !out->row.data || !out->opposite.data) return false;
    }
    return true;
}

static bool fill_strip(const Walk *walk, const CubicInput *grid, const Strip *strip, Numbers positions, Room *room,
                       Rows *out) {
    *out = shape_below(&strip->origin, strip->columns, positions, grid->layers);
    return make_room(room, bytes_of(out)) && (out->data = room->data, fill(walk, grid, &strip->origin, out));
}

/* A traceback takes every match that keeps its layer, so a run of those needs no rows. */
static idx free_matches(const CubicInput *grid, idx top, idx height, const Cursor *at) {
    const uint16_t *x = grid->x.at + top + height - 1, *y = grid->y.at + at->j - 1;
    const uint8_t *held = grid->in_q + at->layer * grid->alphabet;
    idx run = 0, most = min(height, at->j);
    while (run < most && x[-run] == y[-run] && !held[x[-run]]) run++;
    return run;
}

idx trace_through(const Walk *walk, const Strip *strips, idx count, idx i, Cursor *at, char *steps) {
    Room room = {0}, numbers = {0};
    idx written = 0;
    for (idx s = count - 1; s >= 0 && written >= 0 && at->j > 0; s--) {
        Strip strip = strips[s];
        CubicInput grid = *walk->grid;
        idx top = position_of(&strip.origin), height = min(i, strip.stop) - top;
        idx run = free_matches(&grid, top, height, at);
        memset(steps + written, '=', (size_t)run);
        written += run, height -= run, at->j -= run, at->value -= run;
        if (height <= 0 || !at->j) continue;
        /* The path moves only left and into lower layers, so the rest need not be recomputed. */
        strip.columns.last = min(strip.columns.last, at->j), grid.layers = at->layer + 1;
        Rows rows;
        bool done = make_room(&numbers, height * (idx)sizeof(int32_t));
        for (idx row = 0; done && row < height; row++) ((int32_t *)numbers.data)[row] = (int32_t)(top + row);
        if (done && fill_strip(walk, &grid, &strip, (Numbers){(int32_t *)numbers.data, height}, &room, &rows))
            written += walk->backend->trace(&grid, &rows, at, steps + written);
        else
            written = -1;
    }
    free(room.data), free(numbers.data);
    return written;
}

/* Walk down v at the starts, and up h at their ends, as two sorted lists are merged. */
bool join_through(const Walk *walk, const Stretch *forward, const Stretch *backward, const WindowEnds *windows,
                  Span wanted, Junction *best) {
    Room before_room = {0}, after_room = {0};
    Rows before, after = {0};
    Numbers starts = forward->positions, ends = backward->positions;
    idx unread = backward->count;
    bool done = true;
    for (const Strip *strip = forward->strips; done && starts.count && wanted.first <= wanted.last; strip++) {
        Numbers here = {starts.at, 0};
        while (here.count < starts.count && starts.at[here.count] < strip->stop) here.count++;
        if (!here.count) continue;
        starts.at += here.count, starts.count -= here.count;
        done = fill_strip(walk, forward->grid, strip, here, &before_room, &before);
        idx needed = windows->n - windows->x_ends.at[position_of(&before)];
        while (done) {
            Junction found =
                after.data ? walk->backend->join(&before, &after, windows, wanted.first) : (Junction){.k = -1};
            if (found.k >= 0) *best = found, wanted.first = found.prefix + found.suffix + 1;
            if ((after.data && after.positions.at[0] <= needed) || !ends.count || wanted.first > wanted.last) break;
            while (position_of(&backward->strips[--unread].origin) > ends.at[ends.count - 1]) continue;
            Numbers there = {ends.at + ends.count, 0};
            while (there.at > ends.at && there.at[-1] >= position_of(&backward->strips[unread].origin))
                there.at--, there.count++;
            ends.count -= there.count;
            done = fill_strip(walk, backward->grid, backward->strips + unread, there, &after_room, &after);
        }
    }
    free(before_room.data), free(after_room.data);
    return done;
}
