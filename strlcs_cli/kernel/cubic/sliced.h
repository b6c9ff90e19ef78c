/* The recurrence of recurrence.h, for a wide row that goes a long way down. Included by routines.h.
 *
 * A tile of `width` blocks is cut into 512 runs of `width` columns. Slice w holds column w of every run, one to a bit. So
 * all runs are scanned side by side in plain logic, and the gap between two layers is a counter whose binary digits are
 * slices too. Each run is scanned as if no carry came into it. A carry that does come changes only its first rise, so it
 * is left "owed" until the next scan.
 */

#define EVERY_FIELD UINT64_C(0x0001000100010001)
#define FULLY_UNROLLED _Pragma("GCC unroll 16")

/* Logic for FUSED. */
#define BUT_NEITHER(a, b, c) ((a) & ~((b) | (c)))
#define RIPPLES_ON(change, digit, fall) ((change) & ((digit) ^ (fall)))
#define STAYS_LEVEL(match, level, carry) ((carry) | ((level) & ~(match)))
#define CARRIES_ON(carry, level, match) ((level) & ((match) | (carry)))

enum {
    SLICES = 32, /* the widest tile, in blocks */
    FIELD = 16,  /* runs that are sliced together, in a 16-bit field of a vector */
    FIELDS = BLOCK / FIELD,
    NEAR_DIGITS = 5, /* a gap with a higher digit cannot close within a run */
    GAP_DIGITS = 11,
    /* A gap changes by at most one in a column or a row. So if it is clamped to WIDEST_GAP at the start of each field,
     * it neither closes nor overflows in so many rows. */
    WIDEST_GAP = 1 << (GAP_DIGITS - 1),
    MOST_SLICED_ROWS = WIDEST_GAP - FIELD * SLICES,
    MOST_SLICED_LETTERS = 64, /* each takes a mask that has to be sliced too */
};

typedef union {
    vec at[VECS];
    limb limbs[BLOCK / 8 / sizeof(limb)];
    uint16_t fields[FIELDS];
} Slice;

/* `gap` is that at the start of each run, without the carries that the two layers are `owed`. */
typedef struct { Slice gap[GAP_DIGITS], owed, bits[SLICES]; } SlicedLayer;

/* Slices the first `blocks` of a tile's bits, and level ones after them. */
ROUTINE void slice(const uint64_t *bits, idx blocks, int width, Slice *out) {
    Slice in_order[SLICES]; /* the columns of each field, 16 at a time */
    for (idx field = 0, at = 0; field < FIELDS; field++)
        for (int w = 0; w < width; w++, at++)
            in_order[w].fields[field] = at < blocks * FIELDS ? ((const uint16_t *)bits)[at] : UINT16_MAX;
    for (int w = 0; w < width; w++)
        for (int v = 0; v < VECS; v++) {
            vec sliced = {0};
            FULLY_UNROLLED for (int run = 0; run < FIELD; run++) {
                unsigned column = (unsigned)(run * width + w);
                sliced |= (in_order[column / 16].at[v] >> column % 16 & EVERY_FIELD) << run;
            }
            out[w].at[v] = sliced;
        }
}

ROUTINE void unslice(const Slice *slices, int width, uint64_t *bits) {
    Slice in_order[SLICES];
    for (int v = 0; v < VECS; v++)
        for (int part = 0, run = 0, w = 0; part < width; part++) {
            vec columns = {0};
            FULLY_UNROLLED for (int column = 0; column < 16; column++) {
                columns |= (slices[w].at[v] >> run & EVERY_FIELD) << column;
                if (++w == width) w = 0, run++;
            }
            in_order[part].at[v] = columns;
        }
    for (idx field = 0, at = 0; field < FIELDS; field++)
        for (int w = 0; w < width; w++) ((uint16_t *)bits)[at++] = in_order[w].fields[field];
}

/* Sets the gap of a layer whose bits are sliced, from that at the start of each field. */
ROUTINE void measure_gap(SlicedLayer *layer, const Slice *at_field, int width) {
    for (int v = 0; v < VECS; v++) {
        vec gap = at_field->at[v], digits[GAP_DIGITS] = {{0}};
        for (int run = 0; run < FIELD; run++) {
            FULLY_UNROLLED for (int d = 0; d < GAP_DIGITS; d++) digits[d] |= (gap >> d & EVERY_FIELD) << run;
            for (int w = 0; w < width; w++)
                gap += (layer[-1].bits[w].at[v] >> run & EVERY_FIELD) - (layer->bits[w].at[v] >> run & EVERY_FIELD);
        }
        for (int d = 0; d < GAP_DIGITS; d++) layer->gap[d].at[v] = digits[d];
    }
}

/* The first `count` layers of the last row of `from`, which must not start to the right of the tile. */
INLINE void slice_layers(const Rows *from, idx count, idx first_block, int width, SlicedLayer *layers) {
    idx skipped = min(first_block - from->first_block, from->blocks), below[FIELDS] = {0};
    for (idx k = 0; k < count; k++) {
        Layer layer = layer_of(from, from->positions.count - 1, k);
        slice(layer.bits + skipped * WORDS, from->blocks - skipped, width, layers[k].bits);
        layers[k].owed = (Slice){0};
        Slice gaps;
        for (idx field = 0; count > 1 && field < FIELDS; field++) {
            idx here = value_at(layer, first_block * BLOCK + field * FIELD * width);
            gaps.fields[field] = (uint16_t)min(here - below[field], WIDEST_GAP);
            below[field] = here;
        }
        if (k) measure_gap(layers + k, &gaps, width);
    }
}

/* Adds 1 to a counter in the runs that `change`, or takes 1 off in those of them that `fall`. Returns what overflows. */
INLINE vec count(vec *digits, int stride, int digit_count, vec change, vec fall) {
    FULLY_UNROLLED for (int d = 0; d < digit_count; d++) {
        vec digit = digits[d * stride];
        digits[d * stride] = digit ^ change;
        change = FUSED(RIPPLES_ON, change, digit, fall);
    }
    return change;
}

/* The next slice of a scan, in which an owed carry levels the first rise of its run. */
INLINE vec settled(vec stored, vec *owed) {
    vec level = stored | *owed;
    *owed &= stored;
    return level;
}

/* A scan of one vector's runs: the carry that is yet to arrive, the carry made so far, and whether all was level. */
typedef struct { vec owed, carry, all_level; } Scan;

INLINE Scan start_scan(const SlicedLayer *layer, int v) { return (Scan){layer->owed.at[v], {0}, ~(vec){0}}; }

/* `step_block` for one column of each run. */
INLINE vec step_column(Scan *scan, vec level, vec match) {
    vec after = FUSED(STAYS_LEVEL, match, level, scan->carry);
    scan->carry = FUSED(CARRIES_ON, scan->carry, level, match);
    scan->all_level &= after;
    return after;
}

/* Every match counts. Each column waits for the one before, so the vectors of a slice go side by side. */
INLINE void scan_free(SlicedLayer *layer, const Slice *match, int width, Scan *scans) {
    UNROLLED for (int v = 0; v < VECS; v++) scans[v] = start_scan(layer, v);
    _Pragma("GCC unroll 4") for (int w = 0; w < width; w++)
        UNROLLED for (int v = 0; v < VECS; v++)
            layer->bits[w].at[v] = step_column(scans + v, settled(layer->bits[w].at[v], &scans[v].owed), match[w].at[v]);
}

/* A match counts where the gap is 0. */
INLINE void scan_restricted(SlicedLayer *layer, const Slice *match, int width, Scan *scans) {
    UNROLLED for (int v = 0; v < VECS; v++) {
        Scan scan = start_scan(layer, v);
        vec owed_below = layer[-1].owed.at[v], near[NEAR_DIGITS], far = {0};
        for (int d = 0; d < NEAR_DIGITS; d++) near[d] = layer->gap[d].at[v];
        for (int d = NEAR_DIGITS; d < GAP_DIGITS; d++) far |= layer->gap[d].at[v];
        _Pragma("GCC unroll 2") for (int w = 0; w < width; w++) {
            vec level = settled(layer->bits[w].at[v], &scan.owed);
            vec counted = FUSED(BUT_NEITHER, match[w].at[v], near[0], near[1]);
            counted = FUSED(BUT_NEITHER, counted, near[2], near[3]);
            counted = FUSED(BUT_NEITHER, counted, near[4], far);
            far |= count(near, 1, NEAR_DIGITS, level ^ settled(layer[-1].bits[w].at[v], &owed_below), level);
            layer->bits[w].at[v] = step_column(&scan, level, counted);
        }
        scans[v] = scan;
    }
}

/* One addition takes the carry that each run has made into the next, and on through those that are all level. */
INLINE void pass_carries(SlicedLayer *layer, const Scan *scans, uint8_t *between_tiles) {
    Slice makes, makes_or_passes;
    UNROLLED for (int v = 0; v < VECS; v++) {
        makes.at[v] = scans[v].carry;
        makes_or_passes.at[v] = scans[v].carry | scans[v].all_level;
    }
    unsigned carry = *between_tiles;
    UNROLLED for (size_t at = 0; at < sizeof(Slice) / sizeof(limb); at++) {
        limb r = makes_or_passes.limbs[at], u = makes.limbs[at];
        layer->owed.limbs[at] = add_with_carry(r, u, &carry) ^ r ^ u;
    }
    *between_tiles = (uint8_t)carry;
}

/* Move a tile down through one letter of X. The top layer goes first, as it reads the old row. */
INLINE void step_sliced_row(const CubicInput *table, SlicedLayer *layers, uint16_t letter, const Slice *match, int width,
                            uint8_t *carries) {
    static const Slice nothing[SLICES];
    const uint8_t *accepts = table->q_accepts + letter;
    for (idx alphabet = table->alphabet, k = table->layers - 1; k >= 0; k--) {
        SlicedLayer *layer = layers + k;
        Scan scans[VECS];
        for (int v = 0; k && v < VECS; v++) /* a carry into a run says that the value at its start has risen */
            count(&layer->gap[0].at[v], VECS, GAP_DIGITS, layer->owed.at[v] ^ layer[-1].owed.at[v], layer[-1].owed.at[v]);
        if (!accepts[k * alphabet]) scan_free(layer, match, width, scans);
        else if (k) scan_restricted(layer, match, width, scans);
        else scan_free(layer, nothing, width, scans);
        pass_carries(layer, scans, carries + k);
    }
}

/* Writes the bits and the edges of a tile that starts so many blocks into `to`, whose edge there must be known. */
INLINE void write_sliced_layer(SlicedLayer *layer, int width, Layer to, idx offset) {
    for (int v = 0; v < VECS; v++)
        for (int w = 0; w < width; w++) layer->bits[w].at[v] = settled(layer->bits[w].at[v], &layer->owed.at[v]);
    unslice(layer->bits, width, to.bits + offset * WORDS);
    for (idx b = offset; b < offset + width; b++) {
        to.edges[b + 1] = to.edges[b] + BLOCK;
        for (int word = 0; word < WORDS; word++) to.edges[b + 1] -= count_bits(to.bits[b * WORDS + word]);
    }
}

/* `advance_tiles` for a single row, at most MOST_SLICED_ROWS further down. */
ROUTINE bool advance_sliced(const CubicInput *table, const Rows *origin, const Rows *out) {
    idx layer_count = table->layers, top = last_position(origin), rows = last_position(out) - top;
    idx layer_bytes = layer_count * (idx)sizeof(SlicedLayer), mask_bytes = table->alphabet * SLICES * (idx)sizeof(Slice);
    char *scratch = malloc((size_t)(63 + layer_bytes + mask_bytes + rows * layer_count));
    if (!scratch) return false;
    SlicedLayer *layers = on_cache_line(scratch);
    Slice *masks = (Slice *)(layers + layer_count);
    uint8_t *carries = memset((char *)masks + mask_bytes, 0, (size_t)(rows * layer_count));
    for (idx k = 0; k < layer_count; k++) {
        Layer to = layer_of(out, 0, k);
        to.edges[to.blocks | 1] = 0; /* padding, or an edge that the last tile writes */
        to.edges[0] = (int32_t)value_at(layer_of(origin, origin->positions.count - 1, k), to.first_block * BLOCK);
    }

    for (idx done = 0, tiles = (out->blocks + SLICES - 1) / SLICES; tiles; tiles--) {
        int width = (int)((out->blocks - done) / tiles);
        slice_layers(origin, layer_count, out->first_block + done, width, layers);
        bool is_sliced[MOST_SLICED_LETTERS] = {false};
        for (idx i = 0; i < rows; i++) {
            uint16_t letter = table->x.at[top + i];
            Slice *match = masks + letter * SLICES;
            idx block = letter * blocks_for(table->y.count) + out->first_block + done;
            if (!is_sliced[letter]) slice(table->masks + block * WORDS, width, width, match);
            is_sliced[letter] = true;
            step_sliced_row(table, layers, letter, match, width, carries + i * layer_count);
        }
        for (idx k = 0; k < layer_count; k++) write_sliced_layer(layers + k, width, layer_of(out, 0, k), done);
        done += width;
    }
    free(scratch);
    return true;
}

/* Slicing a row and joining it again takes as long as some dozens of rows, and each row costs as much as a few blocks. */
ROUTINE bool advance(const CubicInput *table, const Rows *origin, const Rows *out) {
    idx rows = last_position(out) - last_position(origin);
    bool can_slice = out->positions.count == 1 && rows <= MOST_SLICED_ROWS && table->alphabet <= MOST_SLICED_LETTERS;
    bool pays = rows >= 128 && out->blocks >= (table->layers > 1 ? 5 : 14);
    return can_slice && pays ? advance_sliced(table, origin, out) : advance_tiles(table, origin, out);
}
