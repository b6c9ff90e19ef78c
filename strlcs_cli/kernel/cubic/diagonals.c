/* The plain LCS of nearly equal sequences, by furthest-reaching diagonals (Myers 1986).
 *
 * The distance of cell (i, j) is i + j - 2 v(i, j): the letters that its LCS leaves out. It never falls along a
 * diagonal. So wavefront d need only hold, for each diagonal j - i = -d, 2 - d, ..., d, its last row within distance d.
 */
#include "cubic/cubic.h"

enum { MATCHES_PER_CELL = 4 }; /* more than this, on average, means repeats, where rows of bits are quicker */

typedef struct { Codes x, y; int32_t *last_rows; } Wavefronts;
typedef struct { idx i, j, distance; } Cell;

static int32_t *wavefront(const Wavefronts *table, idx distance) {
    return table->last_rows + distance * (distance + 1) / 2;
}

/* How many letters match from cell (i, j) on. It compares four at a time. */
static idx matches_from(Codes x, Codes y, idx i, idx j) {
    idx run = 0, most = min(x.count - i, y.count - j);
    for (uint64_t a, b; run + 4 <= most; run += 4) {
        memcpy(&a, x.at + i + run, sizeof a);
        memcpy(&b, y.at + j + run, sizeof b);
        if (a != b) return run + __builtin_ctzll(a ^ b) / 16;
    }
    while (run < most && x.at[i + run] == y.at[j + run]) run++;
    return run;
}

static bool is_within(const Wavefronts *table, idx i, idx j, idx distance) {
    if (i < 0 || j < 0 || max(j - i, i - j) > distance) return false;
    return i <= wavefront(table, distance)[(j - i + distance) / 2];
}

/* The distance of the last cell, or -1. It gives up early where, at its pace so far, it would far exceed `most`. */
static idx fill_wavefronts(const Wavefronts *table, idx most) {
    const Codes x = table->x, y = table->y;
    idx furthest = 0, matches_left = x.count + MATCHES_PER_CELL * most * most / 2;
    for (idx d = 0; d <= min(most, most / 4 + most * furthest / x.count) && matches_left >= 0; d++) {
        int32_t *rows = wavefront(table, d);
        const int32_t *before = rows - d;
        for (idx at = 0, diagonal = -d; at <= d; at++, diagonal += 2) {
            idx i = max(at > 0 ? before[at - 1] : 0, at < d ? before[at] + 1 : 0);
            i = min(i, min(x.count, y.count - diagonal));
            idx run = matches_from(x, y, i, i + diagonal);
            rows[at] = (int32_t)(i + run);
            furthest = max(furthest, i + run);
            matches_left -= run;
        }
        if ((x.count + y.count + d) % 2 == 0 && is_within(table, x.count, y.count, d)) return d;
    }
    return -1;
}

static bool is_match(const Wavefronts *table, Cell at) {
    return at.i > 0 && at.j > 0 && table->x.at[at.i - 1] == table->y.at[at.j - 1];
}

/* One step back along the outermost optimal path on one side: that which goes up whenever it can, or left. */
static Cell step_outermost(const Wavefronts *table, Cell at, bool prefers_up) {
    Cell up = {at.i - 1, at.j, at.distance - 1}, left = {at.i, at.j - 1, at.distance - 1};
    Cell preferred = prefers_up ? up : left;
    if (is_within(table, preferred.i, preferred.j, preferred.distance)) return preferred;
    if (is_match(table, at)) return (Cell){at.i - 1, at.j - 1, at.distance};
    return prefers_up ? left : up;
}

/* Every optimal path runs between the two outermost, so it passes through each cell that they share. */
static Cell shared_cell(const Wavefronts *table, Cell end, idx last_row) {
    Cell right = end, left = end;
    while (right.i > last_row || right.i != left.i || right.j != left.j) {
        if (right.i + right.j > left.i + left.j)
            right = step_outermost(table, right, true);
        else
            left = step_outermost(table, left, false);
    }
    return right;
}

/* It settles ties as `trace` does. */
static idx trace_to_origin(const Wavefronts *table, Cell at, char *steps) {
    idx count = 0;
    while (at.i || at.j) {
        if (is_match(table, at)) {
            steps[count++] = '=';
            at = (Cell){at.i - 1, at.j - 1, at.distance};
            continue;
        }
        bool skips_both = is_within(table, at.i - 1, at.j - 1, at.distance - 2);
        bool skips_x = skips_both || is_within(table, at.i - 1, at.j, at.distance - 1);
        bool skips_y = skips_both || !skips_x;
        if (skips_x) steps[count++] = 'D';
        if (skips_y) steps[count++] = 'I';
        at = (Cell){at.i - skips_x, at.j - skips_y, at.distance - skips_x - skips_y};
    }
    return count;
}

bool find_diagonal_path(Codes x, Codes y, idx max_distance, idx last_row, DiagonalPath *out) {
    Wavefronts table = {x, y, malloc((size_t)((max_distance + 1) * (max_distance + 2) / 2) * sizeof(int32_t))};
    if (!table.last_rows) return false;
    out->distance = fill_wavefronts(&table, max_distance);
    if (out->distance >= 0) {
        Cell start = shared_cell(&table, (Cell){x.count, y.count, out->distance}, last_row);
        *out = (DiagonalPath){out->distance, start.i, start.j, out->steps, trace_to_origin(&table, start, out->steps)};
    }
    free(table.last_rows);
    return true;
}
