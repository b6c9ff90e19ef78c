/* Leaping along a run of best pairs, without motifs. docs/algorithms.md has the proof. Included by routines.h.
 *
 * The cone of a cell is what each cell of its row would hold if it were reached from that cell's diagonal by one gap.
 */

enum { DOWN, BEST, PLAIN_LAYERS }; /* the layers of a row without motifs */

/* A cell of the cone, so many columns to the right of its tip. */
INLINE int64_t in_cone(GapCost gap, idx best_pair, int64_t tip, idx offset, int layer) {
    int64_t best = offset > 0 ? tip - gap.open - (offset - 1) * gap.extend
                 : offset < 0 ? tip - gap.open + (offset + 1) * gap.extend + offset * best_pair : tip;
    return max(0, layer == BEST ? best : best - (offset < 0 ? gap.extend : gap.open));
}

INLINE idx leap_cells(const GotohInput *gotoh, idx best_pair, const uint8_t *is_best, const Rows *above, idx bottom,
                      const Rows *out, int size) {
    idx top = last_position(above), left = first_column(out, size), width = out->blocks * STRIPE_BYTES / size;
    idx skipped = left - first_column(above, size), known = min(width, above->blocks * STRIPE_BYTES / size - skipped);
    idx tip = 0, at_tip = 0, run = 0;
    for (idx at = 0; at < known; at++) tip = max(tip, cell(cells_of(above, 0, BEST), skipped + at, size));
    while (tip && cell(cells_of(above, 0, BEST), skipped + at_tip, size) < tip) at_tip++;
    /* The borders of the table have rules of their own. */
    if (!tip || left == 0 || left + width > gotoh->y.count || at_tip >= top) return 0;
    const uint16_t *x = gotoh->x.at + top, *y = gotoh->y.at + left + at_tip;
    idx most = min(min(bottom, gotoh->x.count - 1) - top, width - 1 - at_tip);
    while (run < most && x[run] == y[run] && is_best[x[run]]) run++;

    GapCost gap = {gotoh->open, gotoh->extend};
    UNROLLED for (int layer = 0; layer < PLAIN_LAYERS; layer++) {
        const char *from = cells_of(above, 0, layer) + skipped * size;
        char *to = cells_of(out, 0, layer);
        int64_t excess = 0;
        for (idx at = 0; at < known; at++)
            excess = max(excess, cell(from, at, size) - in_cone(gap, best_pair, tip, at - at_tip, layer));
        if (excess || !run) return 0;
        for (idx at = 0; at < width; at++)
            set_cell(to, at, in_cone(gap, best_pair, tip + run * best_pair, at - at_tip - run, layer), size);
    }
    return run;
}

/* Writes to `out` the row in which the run from the best cell of the single row `above` ends, by row `bottom`. Returns
 * the run's length, or 0 if that row cannot be told. `is_best` marks the letters that score `best_pair` with themselves. */
ROUTINE idx leap(const GotohInput *gotoh, idx best_pair, const uint8_t *is_best, const Rows *above, idx bottom,
                 const Rows *out) {
    switch (gotoh->cell_bytes) {
    case 2: return leap_cells(gotoh, best_pair, is_best, above, bottom, out, 2);
    case 4: return leap_cells(gotoh, best_pair, is_best, above, bottom, out, 4);
    default: return leap_cells(gotoh, best_pair, is_best, above, bottom, out, 8);
    }
}
