/* This fills the usual table, so it finds the very alignment that the Python route, with its checkpoints, would give. */
#include "scored/row_span.h"

#include "backends/backend.h"
#include "scored/band.h"
#include "text/text.h"

enum { LARGEST_KEPT_WHOLE = 640 << 10 }; /* bytes; a larger table would leave the cache */
enum { ROWS_PER_CHECKPOINT = 64 };

typedef struct {
    const Backend *backend;
    const GotohInput *gotoh;
    idx top, spacing, best_pair;
    Rows kept;       /* every `spacing`th row from `top` on, and the last */
    Rows spare;      /* room for `spacing` more */
    char *steps;     /* the path, last step first */
    int32_t *paired; /* [row - top]: the column of the pair in the path's core, or 0 */
} Table;

static Rows kept_down_to(const Table *table, idx row) {
    Rows rows = table->kept;
    rows.positions.count = (row - table->top) / table->spacing + 1;
    return rows;
}

static Rows spare_rows(const Table *table, Range wanted) {
    Rows rows = table->spare;
    rows.positions.count = wanted.stop - wanted.start;
    for (idx at = 0; at < rows.positions.count; at++) ((int32_t *)rows.positions.at)[at] = (int32_t)(wanted.start + at);
    return rows;
}

/* The first column of a checkpoint from which a best path can lead to the cell. */
static idx leftmost_source(const Table *table, const Rows *checkpoint, Cell cell) {
    const GotohInput *gotoh = table->gotoh;
    if (last_position(checkpoint) == table->top) return 0; /* which is not a row of the table */
    idx gap = min(gotoh->open, gotoh->extend);
    idx insertion = gotoh->mode == SEMIGLOBAL && cell.row == gotoh->x.count ? 0 : gap;
    PruningBound bound = {cell.row, cell.at.j, cell.at.value, table->best_pair, insertion,
                          .deletion = gotoh->mode == GLOBAL ? gap : 0};
    return min(first_live_column(checkpoint, gotoh->cell_bytes, &bound), cell.at.j);
}

/* The rows from the last kept one above a cell down to it, in the columns that a traceback from it can visit. */
static bool find_rows_above(const Table *table, Cell cell, Rows *out) {
    Rows checkpoint = *out = kept_down_to(table, cell.row - 1);
    if (table->spacing == 1) return true;
    idx size = table->gotoh->cell_bytes;
    *out = spare_rows(table, (Range){last_position(&checkpoint), cell.row});
    out->first_block = leftmost_source(table, &checkpoint, cell) * size / STRIPE_BYTES;
    out->blocks = cell.at.j * size / STRIPE_BYTES + 1 - out->first_block;
    return table->backend->advance_scores(table->gotoh, &checkpoint, out, NULL, 1);
}

/* Moves the cell to where its path starts, or meets column 0. Returns the number of steps, or -1 for want of memory. */
static idx trace_back(const Table *table, Cell *cell) {
    idx count = 0;
    while (cell->row > table->top && cell->at.layer >= 0 && (cell->at.j > 0 || table->gotoh->mode == LOCAL)) {
        Rows above;
        if (!find_rows_above(table, *cell, &above)) return -1;
        idx more = table->backend->trace_scores(table->gotoh, &above, &cell->at, table->steps + count);
        if (more < 0) return -1;
        cell->row -= more - count_steps(table->steps + count, more, 'I');
        count += more;
    }
    return count;
}

/* Fills the rows below the origin again, without the core's pairs. Returns the best score of what ends there, or -1. */
static idx best_without_pairs(const Table *table, const Rows *origin, idx last_row) {
    GotohInput gotoh = *table->gotoh;
    gotoh.barred = (Numbers){table->paired, last_row + 1 - table->top};
    gotoh.first_barred_row = table->top;
    Rows out = spare_rows(table, (Range){last_row, last_row + 1});
    BestEnds ends = {0};
    return table->backend->advance_scores(&gotoh, origin, &out, &ends, 1) ? ends.score : -1;
}

/* Mostly no best alignment can do without the core's last pair, or its last few, and then a few rows settle it. */
static bool look_for_alternative(const Table *table, BestEnds ends, Path *path) {
    idx top = table->top, row = ends.last.row, passed = 0;
    for (idx pairs = 1;; pairs *= 16) {
        for (; row > top && passed < pairs; row--) passed += table->paired[row - top] > 0;
        if (!passed) return true;
        Rows origin = kept_down_to(table, row);
        if (last_position(&origin) >= ends.first.row) continue; /* an alignment that ends up there would go unseen */
        idx score = best_without_pairs(table, &origin, ends.last.row);
        bool is_whole = last_position(&origin) == top;
        path->has_equal_alternative = score == ends.score && is_whole;
        if (score < ends.score || is_whole) return score >= 0;
    }
}

static bool trace_best(const Table *table, BestEnds ends, bool seeks_alternative, Path *path) {
    Cell end = table->gotoh->mode == LOCAL ? ends.first : ends.last, start = end;
    idx count = trace_back(table, &start);
    if (count < 0 || !(path->steps = malloc((size_t)count + 1))) return false;
    path->step_count = count, path->start_row = start.row, path->start_column = start.at.j, path->stop_row = end.row;
    for (idx at = 0; at < count; at++) path->steps[at] = table->steps[count - 1 - at];
    if (!seeks_alternative) return true;
    write_core_pairs(path->steps, count, start.at.j, table->paired + start.row + 1 - table->top);
    return look_for_alternative(table, ends, path);
}

/* The row above a row span holds only the free gap that runs down column 0. Such a row span has no motifs. */
static Rows row_above(const Table *table) {
    Rows origin = spare_rows(table, (Range){table->top, table->top + 1});
    origin.blocks = 1;
    int16_t *cells = memset(origin.data, 0, (size_t)(origin.layers * STRIPE_BYTES));
    for (idx layer = 0; layer < origin.layers && table->top >= 0 && table->gotoh->mode == SEMIGLOBAL; layer++)
        cells[layer * STRIPE_BYTES / 2] = (int16_t)table->gotoh->bias;
    return origin;
}

bool solve_row_span(Job *job, const GotohInput *gotoh, RowSpan span, idx minimum, Buffer *buffer, Path *path) {
    idx top = span.rows.start, height = span.rows.stop - top, m = gotoh->y.count;
    idx stripes = m * gotoh->cell_bytes / STRIPE_BYTES + 1, row_bytes = span.layers * stripes * STRIPE_BYTES;
    idx spacing = minimum == NEVER_TRACED ? height : height * row_bytes > LARGEST_KEPT_WHOLE ? ROWS_PER_CHECKPOINT : 1;
    idx kept = (height + spacing - 2) / spacing + 1, spare = minimum == NEVER_TRACED ? 1 : spacing;
    idx bytes = 63 + (kept + spare) * (row_bytes + 4) + 4 * height + (height + m);
    *path = (Path){.score = NO_SCORE};
    if (bytes > span.max_bytes) return true;
    if (!reserve(buffer, bytes)) return false;

    char *cells = buffer->data + (-(uintptr_t)buffer->data & 63);
    int32_t *positions = (int32_t *)(cells + (kept + spare) * row_bytes), *paired = positions + kept + spare;
    for (idx at = 0; at < kept; at++) positions[at] = (int32_t)(top + min(at * spacing, height - 1));
    Table table = {
        job->backend, gotoh, top, spacing, span.best_pair,
        .kept = {cells, {positions, kept}, 0, stripes, span.layers},
        .spare = {cells + kept * row_bytes, {positions + kept, spare}, 0, stripes, span.layers},
        .steps = (char *)(paired + height),
        .paired = memset(paired, 0, (size_t)height * sizeof *paired),
    };
    Rows origin = row_above(&table);
    BestEnds ends = {0};
    job->work += height * stripes * span.layers / 2;
    if (!job->backend->advance_scores(gotoh, &origin, &table.kept, &ends, 1)) return false;
    if (ends.score > span.most_gain) path->score = ends.score - gotoh->bias;
    return path->score == NO_SCORE || path->score < minimum || trace_best(&table, ends, span.seeks_alternative, path);
}
