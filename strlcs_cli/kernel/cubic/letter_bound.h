/* The letter bound: rows that are at least as high as those of v, for a fraction of the work. Included by routines.h.
 * docs/algorithms.md has the proof.
 *
 * While a path stays in one layer, it is a plain LCS that skips the letters of that layer's place in Q. So the layer is
 * bounded by that plain table, its "letter table", plus an offset for each block. Layers with the same place share one
 * letter table. A row of the bound has the bits of the letter tables, and the offsets added to its edges. Unlike a row
 * of v, it can therefore jump up at the edge of a block. */

enum { SPAN = 256 }; /* a move to the next layer counts as if it were made in the middle of a span of so many rows */

typedef struct {
    CubicInput table;  /* a layer for each distinct place of Q */
    int32_t *of_layer; /* the letter table that each layer of v uses */
    Rows top, rows;    /* `rows` has the middle row of each span, and then the last row */
    int32_t *offsets;  /* [layer of v][block] */
} LetterTables;

INLINE const uint8_t *place_of(const CubicInput *table, idx k) { return table->q_accepts + k * table->alphabet; }

INLINE idx count_accepted(const CubicInput *table, idx k, idx start, idx stop) {
    idx count = 0;
    for (idx i = start; i < stop; i++) count += place_of(table, k)[table->x.at[i]];
    return count;
}

INLINE Range span_of(Range rows, idx number) {
    idx start = rows.start + number * SPAN;
    return (Range){start, min(rows.stop, start + SPAN)};
}

/* Starts each letter table from the bits of the lowest layer with its place, and gives every layer the offsets that
 * cover it. `places` has room for the place of each layer. */
INLINE void start_letter_tables(const CubicInput *table, const Rows *top, LetterTables *letters, uint8_t *places) {
    idx alphabet = table->alphabet, count = 0;
    for (idx k = 0; k < table->layers; k++) {
        idx at = 0;
        while (at < count && memcmp(place_of(table, k), places + at * alphabet, (size_t)alphabet)) at++;
        letters->of_layer[k] = (int32_t)at;
        Layer layer = layer_of(top, 0, k), letter = layer_of(&letters->top, 0, at);
        if (at == count) {
            memcpy(places + count++ * alphabet, place_of(table, k), (size_t)alphabet);
            memcpy(letter.bits, layer.bits, (size_t)layer_bytes(layer.blocks));
            count_edges(letter, (Range){0, letter.blocks});
        }
        for (idx b = 0, offset = UNREACHABLE; b < layer.blocks; b++) {
            offset = max(offset, lead_in(b, layer, letter));
            letters->offsets[k * layer.blocks + b] = (int32_t)offset;
        }
    }
    letters->table.q_accepts = places;
    letters->table.layers = letters->top.layers = letters->rows.layers = count;
}

/* Allows for a move into layer k within one span. Such a path can have gained the lead of the lower letter table, and
 * the matches that it loses by moving in the middle row instead. */
INLINE void raise_offsets(const LetterTables *letters, idx k, idx span, Range rows) {
    idx from = letters->of_layer[k - 1], to = letters->of_layer[k], middle = letters->rows.positions.at[span];
    idx refund = from == to ? 1 : max(count_accepted(&letters->table, from, rows.start, middle),
                                      count_accepted(&letters->table, to, middle, rows.stop));
    Layer lower = layer_of(&letters->rows, span, from), upper = layer_of(&letters->rows, span, to);
    int32_t *offsets = letters->offsets + k * upper.blocks, *below = offsets - upper.blocks;
    for (idx b = 0, offset = UNREACHABLE; b < upper.blocks; b++) {
        offset = max(offset, below[b] + lead_in(b, lower, upper) + refund);
        offsets[b] = (int32_t)max(offsets[b], offset);
    }
}

/* Like `advance`, from one row to another. */
ROUTINE bool advance_bound(const CubicInput *table, const Rows *origin, const Rows *out) {
    Range rows = {last_position(origin), last_position(out)};
    idx layers = table->layers, blocks = out->blocks, spans = (rows.stop - rows.start + SPAN - 1) / SPAN;
    Rows top = {out->data, origin->positions, out->first_block, blocks, layers}; /* the origin, cropped */
    if (!advance(table, origin, &top)) return false;
    if (!spans) return true;

    idx row_bytes = (spans + 2) * bytes_of(out), numbers = layers + layers * blocks + spans + 1;
    char *scratch = malloc((size_t)(row_bytes + numbers * (idx)sizeof(int32_t) + layers * table->alphabet));
    if (!scratch) return false;
    int32_t *of_layer = (int32_t *)(scratch + row_bytes), *offsets = of_layer + layers;
    int32_t *positions = offsets + layers * blocks;
    for (idx at = 0; at < spans; at++) positions[at] = (int32_t)((span_of(rows, at).start + span_of(rows, at).stop) / 2);
    positions[spans] = (int32_t)rows.stop;
    LetterTables letters = {
        {table->x, table->y, table->masks, NULL, table->alphabet, 0, LETTER_TABLES},
        of_layer,
        {scratch, top.positions, top.first_block, blocks, 0},
        {scratch + bytes_of(out), {positions, spans + 1}, top.first_block, blocks, 0},
        offsets,
    };
    start_letter_tables(table, &top, &letters, (uint8_t *)(positions + spans + 1));

    bool done = advance(&letters.table, &letters.top, &letters.rows);
    for (idx at = 0; done && at < spans; at++)
        for (idx k = 1; k < layers; k++) raise_offsets(&letters, k, at, span_of(rows, at));
    for (idx k = 0; done && k < layers; k++) {
        Layer layer = layer_of(out, 0, k);
        memcpy(layer.bits, layer_of(&letters.rows, spans, of_layer[k]).bits, (size_t)layer_bytes(blocks));
        for (idx b = 0; b <= blocks; b++) layer.edges[b] += offsets[k * blocks + min(b, blocks - 1)];
    }
    free(scratch);
    return done;
}
