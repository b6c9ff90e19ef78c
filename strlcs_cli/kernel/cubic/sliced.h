/* The recurrence of recurrence.h on the slices of slices.h, for a row that goes a long way down. Included by routines.h.
 *
 * All runs of a tile are scanned side by side in plain logic. The gap between two layers is a counter for each run, with
 * one vector for each binary digit. Each run is scanned as if no carry came into it. A carry that does come changes only
 * its first rise, so it is left "owed" until the next scan.
 */

/* Logic for FUSED. */
#define EITHER(a, b, c) ((a) | (b) | (c))
#define RIPPLES_ON(moves, digit, falls) ((moves) & ((digit) ^ (falls)))
#define STAYS_LEVEL(match, level, carry) ((carry) | ((level) & ~(match)))
#define CARRIES_ON(carry, level, match) ((level) & ((match) | (carry)))

enum {
    NEAR_DIGITS = 6, /* a gap with a higher digit is "far": it cannot close within a run */
    GAP_DIGITS = 11,
    /* A gap changes by at most one in a row. So if it is clamped to WIDEST_GAP, it stays far for so many rows. */
    WIDEST_GAP = 1 << (GAP_DIGITS - 1),
    MOST_SLICED_ROWS = WIDEST_GAP - SLICES,
    MOST_SLICED_LETTERS = 64, /* each takes a mask that has to be sliced too */
};

/* The slices after the last are level and have no match, so a step through them changes nothing. */
typedef struct {
    vec gap[GAP_DIGITS], far; /* at the start of each run, without the last row */
    vec risen;                /* the runs whose start rose in the last row */
    vec owed, bits[SLICES];
} SlicedLayer;

INLINE vec count_bits_in_lanes(vec each) {
    each -= each >> 1 & EVERY_BYTE(0x55);
    each = (each & EVERY_BYTE(0x33)) + (each >> 2 & EVERY_BYTE(0x33));
    each = (each + (each >> 4)) & EVERY_BYTE(0x0f);
    for (int shift = 8; shift < 64; shift *= 2) each += each >> shift;
    return each & 0xff;
}

INLINE void find_far_gaps(SlicedLayer *layer) {
    layer->far = layer->gap[NEAR_DIGITS];
    for (int d = NEAR_DIGITS + 1; d < GAP_DIGITS; d++) layer->far |= layer->gap[d];
}

/* Sets the gap of a layer, while it and the layer below are cut into runs. `gap` is that at the start of each lane. */
ROUTINE void measure_gap(SlicedLayer *layer, vec gap) {
    vec gaps[SLICES];
    for (int run = 0; run < SLICES; run++) {
        gaps[run] = clamp_lanes(gap, WIDEST_GAP);
        gap += count_bits_in_lanes(layer[-1].bits[run]) - count_bits_in_lanes(layer->bits[run]);
    }
    transpose(gaps);
    memcpy(layer->gap, gaps, sizeof layer->gap);
    find_far_gaps(layer);
}

/* The table's layers in the last row of `from`, which must not start to the right of the tile. */
INLINE void slice_layers(const CubicInput *table, const Rows *from, idx first_block, int width, SlicedLayer *layers) {
    idx skipped = min(first_block - from->first_block, from->blocks), below[LANES] = {0};
    for (idx k = 0; k < table->layers; k++) {
        Layer layer = layer_of(from, from->positions.count - 1, k);
        cut_into_runs(layer.bits + skipped * WORDS, (from->blocks - skipped) * WORDS, width, UINT64_MAX, layers[k].bits);
        layers[k].owed = layers[k].risen = (vec){0};
        if (table->kind != EXACT) continue;
        vec gap = {0};
        for (idx lane = 0; lane < LANES; lane++) {
            idx here = value_at(layer, first_block * BLOCK + lane * SLICES * width);
            gap[lane] = (uint64_t)min(here - below[lane], WIDEST_GAP + SLICES * SLICES);
            below[lane] = here;
        }
        if (k) measure_gap(layers + k, gap);
    }
    for (idx k = 0; k < table->layers; k++) transpose(layers[k].bits);
}

/* What is added to the counter of each run: nothing unless it `moves`, and then -1 if it `falls`, or else 1. */
typedef struct { vec moves, falls; } Change;

/* Adds a change to some digits of a counter, and returns the change to the digits above them. */
INLINE Change count(vec *digits, int digit_count, Change change) {
    FULLY_UNROLLED for (int d = 0; d < digit_count; d++) {
        vec digit = digits[d];
        digits[d] = digit ^ change.moves;
        change.moves = FUSED(RIPPLES_ON, change.moves, digit, change.falls);
    }
    return change;
}

/* What two changes in turn have carried out of one digit, as one change: they cancel, or at most one of them moves. Its
 * direction follows from the digit `between` the two. */
INLINE Change both(Change first, vec between, Change second) {
    return (Change){first.moves ^ second.moves, between ^ second.moves};
}

/* The next slice of a scan, in which an owed carry levels the first rise of its run. */
INLINE vec settled(vec stored, vec *owed) {
    vec level = stored | *owed;
    *owed &= stored;
    return level;
}

/* For each run: the carry that is yet to arrive, the carry made so far, and whether all was level. */
typedef struct { vec owed, carry, all_level; } Scan;

INLINE Scan start_scan(const SlicedLayer *layer) { return (Scan){layer->owed, {0}, ~(vec){0}}; }

/* `step_block` for one column of each run. Returns where the old row was level. */
INLINE vec step_column(Scan *scan, vec *bits, vec match) {
    vec level = settled(*bits, &scan->owed);
    scan->all_level &= *bits = FUSED(STAYS_LEVEL, match, level, scan->carry);
    scan->carry = FUSED(CARRIES_ON, scan->carry, level, match);
    return level;
}

/* Every match counts. */
INLINE Scan scan_free(SlicedLayer *layer, const vec *match, idx width) {
    Scan scan = start_scan(layer);
    _Pragma("GCC unroll 4") for (idx w = 0; w < width; w++) step_column(&scan, layer->bits + w, match[w]);
    return scan;
}

/* A scan in which a match counts only where the gap is 0. */
typedef struct { Scan scan; SlicedLayer *layer; const vec *match; vec owed_below, gap[NEAR_DIGITS]; } Restricted;

/* Each of the next three steps is told where the gap is too wide to close within its columns, and returns the change to
 * the digits that it did not need. So each digit is updated half as often as the one below it. */
INLINE Change step_one(Restricted *at, idx w, vec too_wide) {
    vec level = step_column(&at->scan, at->layer->bits + w, at->match[w] & ~too_wide);
    return (Change){level ^ settled(at->layer[-1].bits[w], &at->owed_below), level};
}

INLINE Change step_two(Restricted *at, idx w, vec too_wide) {
    Change first = count(at->gap, 1, step_one(at, w, too_wide | at->gap[0]));
    vec between = at->gap[0], still_too_wide = FUSED(EITHER, too_wide, first.moves, between);
    return both(first, between, count(at->gap, 1, step_one(at, w + 1, still_too_wide)));
}

INLINE Change step_four(Restricted *at, idx w, vec too_wide) {
    Change first = count(at->gap + 1, 1, step_two(at, w, too_wide | at->gap[1]));
    vec between = at->gap[1], still_too_wide = FUSED(EITHER, too_wide, first.moves, between);
    return both(first, between, count(at->gap + 1, 1, step_two(at, w + 2, still_too_wide)));
}

INLINE Scan scan_restricted(SlicedLayer *layer, const vec *match, idx width) {
    Restricted at = {start_scan(layer), layer, match, layer[-1].owed, {{0}}};
    for (int d = 0; d < NEAR_DIGITS; d++) at.gap[d] = layer->gap[d];
    vec far = layer->far;
    for (idx w = 0;; w += 4) {
        vec too_wide = far;
        for (int d = 2; d < NEAR_DIGITS; d++) too_wide |= at.gap[d];
        if (w + 4 >= width) { /* the last step need not count */
            w + 2 >= width ? step_two(&at, w, too_wide | at.gap[1]) : step_four(&at, w, too_wide);
            return at.scan;
        }
        far |= count(at.gap + 2, NEAR_DIGITS - 2, step_four(&at, w, too_wide)).moves;
    }
}

/* One addition takes the carry that each run has made into the next, and on through those that are all level. */
INLINE void pass_carries(SlicedLayer *layer, Scan scan, uint8_t *between_tiles) {
    enum { LIMBS = sizeof(vec) / sizeof(limb) };
    union { vec whole; limb limbs[LIMBS]; } makes = {scan.carry}, sum = {scan.carry | scan.all_level};
    unsigned carry = *between_tiles;
    for (int at = 0; at < LIMBS; at++) sum.limbs[at] = add_with_carry(sum.limbs[at], makes.limbs[at], &carry);
    layer->risen = layer->owed = sum.whole ^ (scan.all_level & ~scan.carry);
    *between_tiles = (uint8_t)carry;
}

/* Brings the gap at the start of each run up to date. Its far digits seldom change. */
INLINE void count_rises(SlicedLayer *layer) {
    Change change = count(layer->gap, NEAR_DIGITS, (Change){layer->risen ^ layer[-1].risen, layer[-1].risen});
    if (is_zero(change.moves)) return;
    count(layer->gap + NEAR_DIGITS, GAP_DIGITS - NEAR_DIGITS, change);
    find_far_gaps(layer);
}

/* Move a tile down through one letter of X. The top layer goes first, as it reads the old row. */
INLINE void step_sliced_row(const CubicInput *table, SlicedLayer *layers, uint16_t letter, const vec *match, idx width,
                            uint8_t *carries) {
    const uint8_t *accepts = table->q_accepts + letter;
    bool is_exact = table->kind == EXACT;
    for (idx alphabet = table->alphabet, k = table->layers - 1; k >= 0; k--) {
        SlicedLayer *layer = layers + k;
        bool has_gap = k && is_exact;
        if (has_gap) count_rises(layer);
        if (!accepts[k * alphabet])
            pass_carries(layer, scan_free(layer, match, width), carries + k);
        else if (has_gap && (carries[k] || !is_zero(~layer->far)))
            pass_carries(layer, scan_restricted(layer, match, width), carries + k);
        else /* no match counts, and no carry comes in */
            layer->risen = (vec){0};
    }
}

/* Sets the edges at the ends of these blocks, from the edge before them and their bits. */
INLINE void count_edges(Layer layer, Range blocks) {
    for (idx b = blocks.start; b < blocks.stop; b++) {
        layer.edges[b + 1] = layer.edges[b] + BLOCK;
        for (int word = 0; word < WORDS; word++) layer.edges[b + 1] -= count_bits(layer.bits[b * WORDS + word]);
    }
}

/* Writes a tile that starts so many blocks into `to`, whose edge there must be known. */
INLINE void write_sliced_layer(const SlicedLayer *layer, int width, Layer to, idx offset) {
    vec slices[SLICES], owed = layer->owed;
    for (int w = 0; w < SLICES; w++) slices[w] = settled(layer->bits[w], &owed);
    transpose(slices);
    join_runs(slices, width, to.bits + offset * WORDS);
    count_edges(to, (Range){offset, offset + width / VECS});
}

/* `advance_tiles` for at most MOST_SLICED_ROWS rows. */
ROUTINE bool advance_sliced(const CubicInput *table, const Rows *origin, const Rows *out) {
    idx layer_count = table->layers, top = last_position(origin), rows = last_position(out) - top;
    idx layer_bytes = layer_count * (idx)sizeof(SlicedLayer), mask_bytes = table->alphabet * SLICES * (idx)sizeof(vec);
    char *scratch = malloc((size_t)(63 + layer_bytes + mask_bytes + rows * layer_count));
    if (!scratch) return false;
    SlicedLayer *layers = on_cache_line(scratch);
    vec *masks = (vec *)(layers + layer_count);
    uint8_t *carries = memset((char *)masks + mask_bytes, 0, (size_t)(rows * layer_count));
    for (idx row = 0; row < out->positions.count; row++)
        for (idx k = 0; k < layer_count; k++) {
            Layer to = layer_of(out, row, k);
            to.edges[to.blocks | 1] = 0; /* padding, or an edge that the last tile writes */
            to.edges[0] = (int32_t)value_at(layer_of(origin, origin->positions.count - 1, k), to.first_block * BLOCK);
        }

    for (idx done = 0, tiles = (out->blocks + WIDEST_SLICED_TILE - 1) / WIDEST_SLICED_TILE; tiles; tiles--) {
        idx first_block = out->first_block + done, blocks = (out->blocks - done) / tiles;
        int width = (int)blocks * VECS;
        slice_layers(table, origin, first_block, width, layers);
        bool is_sliced[MOST_SLICED_LETTERS] = {false};
        for (idx row = 0, i = top; row < out->positions.count; row++) {
            for (; i < out->positions.at[row]; i++) {
                uint16_t letter = table->x.at[i];
                vec *match = masks + letter * SLICES;
                if (!is_sliced[letter]) {
                    const uint64_t *mask = table->masks + (letter * blocks_for(table->y.count) + first_block) * WORDS;
                    cut_into_runs(mask, blocks * WORDS, width, 0, match);
                    transpose(match);
                    is_sliced[letter] = true;
                }
                step_sliced_row(table, layers, letter, match, width, carries + (i - top) * layer_count);
            }
            for (idx k = 0; k < layer_count; k++) write_sliced_layer(layers + k, width, layer_of(out, row, k), done);
        }
        done += blocks;
    }
    free(scratch);
    return true;
}

/* Slicing a row, or joining it again, takes as long as some dozens of rows, and each row costs a few blocks extra. */
ROUTINE bool advance(const CubicInput *table, const Rows *origin, const Rows *out) {
    idx rows = last_position(out) - last_position(origin);
    bool can_slice = rows <= MOST_SLICED_ROWS && table->alphabet <= MOST_SLICED_LETTERS;
    idx slices = out->blocks * VECS;
    bool pays = rows >= 128 * out->positions.count && slices >= 4 && slices * table->layers >= 12;
    return can_slice && pays ? advance_sliced(table, origin, out) : advance_tiles(table, origin, out);
}
