/* The recurrence for v, 512 columns at a time. Included by routines.h.
 *
 *     v(i, j, k) = max(v(i - 1, j, k), v(i, j - 1, k),
 *                      v(i - 1, j - 1, k) + 1       if the letters are equal and place k of Q does not accept them
 *                      v(i - 1, j - 1, k - 1) + 1)  if they are equal, place k accepts them, and k > 0
 *
 * Bit b of lane l of a vector is the column 64 l + b to the right of the vector's first. The "gap" at a column is the
 * value of layer k less that of layer k - 1. A tile is a few adjacent blocks that go down the table together.
 */

#define EVERY_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))
#define ONES_BEFORE_BYTE UINT64_C(0x3830282018100800)

/* The widest tile, in blocks. With 64 layers it fills half of an L1 cache. */
enum { TILE = 4, VECS = WORDS / LANES };

/* A short Y, such as a read, fills only half a block. The other half is level, and passes on any carry unchanged. So
 * the steps below take `vecs`, the number of vectors to compute in each block. */
enum { HALF_VECS = (VECS + 1) / 2 };

/* One layer of a tile, on cache lines of its own. */
typedef struct {
    _Alignas(64) uint64_t bits[TILE * WORDS];
    int32_t edges[TILE + 1];
} TileLayer;

typedef struct {
    TileLayer *layers;
    uint8_t *carries; /* [row][layer], from one tile to the next; NULL if there is only one */
    idx first_block, blocks;
} Tile;

/* How the gap between two layers changes within the nibbles and bytes of a vector. Each column
 * adds its change plus one, which keeps every field positive. */
typedef struct {
    vec first, two, three; /* over the first columns of each nibble */
    vec half;              /* over the low nibble of each byte */
    vec before;            /* over the bytes before each byte of a lane */
    vec lane;              /* over each lane, without the ones */
} Changes;

INLINE Changes sum_changes(vec upper, vec lower) {
    vec even = (lower & EVERY_BYTE(0x55)) + (~upper & EVERY_BYTE(0x55));
    vec odd = (lower >> 1 & EVERY_BYTE(0x55)) + (~(upper >> 1) & EVERY_BYTE(0x55));
    Changes sums;
    sums.first = even & EVERY_BYTE(0x33);
    sums.two = sums.first + (odd & EVERY_BYTE(0x33));
    sums.three = sums.two + (even >> 2 & EVERY_BYTE(0x33));
    vec nibble = sums.three + (odd >> 2 & EVERY_BYTE(0x33));
    sums.half = nibble & EVERY_BYTE(0x0f);
    vec byte = sums.half + (nibble >> 4 & EVERY_BYTE(0x0f));
    vec through = byte + (byte << 8);
    through += through << 16;
    through += through << 32;
    sums.before = through - byte;
    sums.lane = (through >> 56) - 64;
    return sums;
}

/* A bit for each column at which the gap is 0. It goes from the gap at the start of each lane to that at each byte,
 * nibble and column. The gap is never negative, so fields never borrow, and a gap too wide to close within its field
 * may be clamped. */
INLINE vec zeros_of_gap(Changes sums, vec at_lane) {
    vec at_byte = spread_byte(clamp_lanes(at_lane, 127)) + (sums.before - ONES_BEFORE_BYTE);
    vec at_half = at_byte + (sums.half - EVERY_BYTE(4));
    vec at_nibble = clamp_bytes(at_byte, 4) | clamp_bytes(at_half, 4) << 4;
    /* 8 - gap has its top bit only where the gap is 0. */
    vec left = EVERY_BYTE(0x88) - at_nibble;
    return (left >> 3 & EVERY_BYTE(0x11))
         | ((left + EVERY_BYTE(0x11) - sums.first) >> 2 & EVERY_BYTE(0x22))
         | ((left + EVERY_BYTE(0x22) - sums.two) >> 1 & EVERY_BYTE(0x44))
         | ((left + EVERY_BYTE(0x33) - sums.three) & EVERY_BYTE(0x88));
}

/* The matches where two neighbouring layers are equal just before the column. In plain terms:
 *
 *     for each bit p:  out[p] = match[p] && gap == 0;  gap += lower[p] - upper[p];
 *
 * Each stage is a long chain, so it runs over the whole tile before the next starts. */
INLINE void tight_matches(vec *out, const vec *match, const vec *upper, const vec *lower, const int32_t *gaps,
                          int width, int vecs) {
    Changes sums[TILE * VECS];
    vec at_lane[TILE * VECS];
    UNROLLED for (int at = 0; at < width * vecs; at++) sums[at] = sum_changes(upper[at], lower[at]);
    UNROLLED for (int b = 0; b < width; b++) {
        uint64_t gap = (uint64_t)min(gaps[b], 2 * BLOCK);
        for (int at = b * vecs; at < (b + 1) * vecs; at++) {
            vec after_lane = running_sum(sums[at].lane) + gap;
            at_lane[at] = after_lane - sums[at].lane;
            gap = after_lane[LANES - 1];
        }
    }
    UNROLLED for (int at = 0; at < width * vecs; at++) out[at] = match[at] & zeros_of_gap(sums[at], at_lane[at]);
}

/* The step of bit-parallel LCS: in each level run of the old row, the rise that ends the run moves left to its first
 * match. A carry out of the block says that the value at the block's edge has risen. */
INLINE unsigned step_block(uint64_t *bits, const uint64_t *match, unsigned carry, int vecs) {
    for (size_t at = 0; at < vecs * sizeof(vec) / sizeof(limb); at++) {
        limb r = ((limb *)bits)[at], u = r & ((const limb *)match)[at];
        ((limb *)bits)[at] = add_with_carry(r, u, &carry) | (r ^ u);
    }
    return carry;
}

/* A layer whose place in Q does not accept the letter: every match counts. */
INLINE unsigned step_free(uint64_t *bits, int32_t *edges, const uint64_t *match, unsigned carry, int width, int vecs) {
    UNROLLED for (int b = 0; b < width; b++) {
        edges[b] += (int32_t)carry;
        carry = step_block(bits + b * WORDS, match + b * WORDS, carry, vecs);
    }
    return carry;
}

/* A layer whose place in Q accepts the letter: a match counts where the layer below is as high. */
INLINE unsigned step_restricted(TileLayer *layer, const uint64_t *match, unsigned carry, int width, int vecs) {
    uint64_t *bits = layer->bits;
    int32_t *edges = layer->edges, gaps[TILE];
    const int32_t *lower = layer[-1].edges;
    bool can_close = false; /* a gap narrows only in the columns where the layer below rises and this one does not */
    for (int b = 0; b < width; b++) {
        gaps[b] = edges[b] - lower[b];
        can_close |= (gaps[b] <= lower[b + 1] - lower[b]) & (gaps[b] <= BLOCK - (edges[b + 1] - edges[b]));
    }

    static const uint64_t nothing[TILE * WORDS];
    if (!can_close) return carry ? step_free(bits, edges, nothing, carry, width, vecs) : 0;
    vec counted[TILE * VECS];
    const vec *below = (const vec *)layer[-1].bits;
    tight_matches(counted, (const vec *)match, (const vec *)bits, below, gaps, width, vecs);
    return step_free(bits, edges, (const uint64_t *)counted, carry, width, vecs);
}

/* Move a tile of `width` blocks down through some letters of X. The top layer goes first, as it reads the old row. */
INLINE void step_rows(const CubicInput *table, Tile tile, Codes x, int width, int vecs) {
    const uint64_t *masks = table->masks + tile.first_block * WORDS;
    const uint8_t *q_accepts = table->q_accepts;
    idx words = blocks_for(table->y.count) * WORDS, alphabet = table->alphabet, layers = table->layers;
    bool is_exact = table->kind == EXACT;
    for (idx i = 0; i < x.count; i++) {
        const uint64_t *match = masks + x.at[i] * words;
        const uint8_t *accepts = q_accepts + x.at[i] + layers * alphabet;
        for (TileLayer *layer = tile.layers + layers; layer != tile.layers;) {
            layer--;
            accepts -= alphabet;
            unsigned carry = tile.carries ? *tile.carries : 0;
            if (!*accepts)
                carry = step_free(layer->bits, layer->edges, match, carry, width, vecs);
            else if (layer != tile.layers && is_exact)
                carry = step_restricted(layer, match, carry, width, vecs);
            layer->edges[width] += (int32_t)carry;
            if (tile.carries) *tile.carries++ = (uint8_t)carry;
        }
    }
}

/* Move a tile from row i to `stop`. With its width a constant, the compiler unrolls the loops. */
INLINE void step_tile(const CubicInput *table, Tile tile, idx i, idx stop) {
    Codes x = {table->x.at + i, stop - i};
    if (VECS > 1 && table->y.count <= 64 * LANES * HALF_VECS) step_rows(table, tile, x, 1, HALF_VECS);
    else if (tile.blocks == 1) step_rows(table, tile, x, 1, VECS);
    else if (tile.blocks == 2) step_rows(table, tile, x, 2, VECS);
    else if (tile.blocks == 3) step_rows(table, tile, x, 3, VECS);
    else step_rows(table, tile, x, TILE, VECS);
}

/* `from` must not start to the right of the tile. */
INLINE void read_layer(Tile tile, idx k, Layer from) {
    TileLayer *to = tile.layers + k;
    idx skipped = min(tile.first_block - from.first_block, from.blocks);
    idx shared = min(tile.blocks, from.blocks - skipped);
    memset(to->bits, 0xff, sizeof to->bits);
    memcpy(to->bits, from.bits + skipped * WORDS, (size_t)shared * (BLOCK / 8));
    for (idx b = 0; b <= tile.blocks; b++) to->edges[b] = from.edges[skipped + min(b, shared)];
}

INLINE void write_layer(Tile tile, idx k, Layer to) {
    const TileLayer *from = tile.layers + k;
    idx offset = tile.first_block - to.first_block;
    to.edges[to.blocks | 1] = 0; /* padding, or an edge that the last tile writes */
    to.edges[offset] = from->edges[0];
    UNROLLED for (int b = 0; b < TILE; b++) {
        if (b >= tile.blocks) break;
        for (int at = b * VECS; at < (b + 1) * VECS; at++)
            ((vec *)(to.bits + offset * WORDS))[at] = ((const vec *)from->bits)[at];
        to.edges[offset + b + 1] = from->edges[b + 1];
    }
}

/* A table of one layer has too little work in a row to hide a trip through memory, so its tile stays in registers. */
INLINE void advance_one_layer(const CubicInput *table, Tile tile, const Rows *out, idx i, int width) {
    limb bits[TILE * BLOCK / 8 / sizeof(limb)];
    int32_t edges[TILE + 1];
    const int limbs = BLOCK / 8 / sizeof(limb);
    UNROLLED for (int at = 0; at < width * limbs; at++) bits[at] = ((const limb *)tile.layers->bits)[at];
    UNROLLED for (int b = 0; b <= width; b++) edges[b] = tile.layers->edges[b];
    const uint64_t *masks = table->masks + tile.first_block * WORDS;
    const uint16_t *x = table->x.at;
    const uint8_t *q_accepts = table->q_accepts;
    idx words = blocks_for(table->y.count) * WORDS, offset = tile.first_block - out->first_block;
    for (idx row = 0; row < out->positions.count; row++) {
        for (idx stop = out->positions.at[row]; i < stop; i++) {
            uint8_t *carried = tile.carries ? tile.carries++ : NULL;
            if (q_accepts[x[i]]) continue;
            const limb *match = (const limb *)(masks + x[i] * words);
            unsigned carry = carried ? *carried : 0;
            UNROLLED for (int b = 0; b < width; b++) {
                edges[b] += (int32_t)carry;
                UNROLLED for (int at = b * limbs; at < (b + 1) * limbs; at++) {
                    limb r = bits[at], u = r & match[at];
                    bits[at] = add_with_carry(r, u, &carry) | (r ^ u);
                }
            }
            edges[width] += (int32_t)carry;
            if (carried) *carried = (uint8_t)carry;
        }
        Layer to = layer_of(out, row, 0);
        to.edges[to.blocks | 1] = 0;
        UNROLLED for (int at = 0; at < width * limbs; at++) ((limb *)(to.bits + offset * WORDS))[at] = bits[at];
        UNROLLED for (int b = 0; b <= width; b++) to.edges[offset + b] = edges[b];
    }
}

/* Take one tile of columns through all the rows, then the next tile. */
ROUTINE bool advance_tiles(const CubicInput *table, const Rows *origin, const Rows *wanted) {
    const Rows out = *wanted;
    idx layers = table->layers, last = origin->positions.count - 1, top = origin->positions.at[last];
    size_t tile_bytes = (size_t)layers * sizeof(TileLayer);
    size_t carry_bytes = out.blocks > TILE ? (size_t)((out.positions.at[out.positions.count - 1] - top) * layers) : 0;
    char *scratch = calloc(63 + tile_bytes + carry_bytes, 1);
    if (!scratch) return false;
    char *aligned = on_cache_line(scratch);

    for (idx done = 0; done < out.blocks; done += TILE) {
        Tile tile = {(TileLayer *)aligned, NULL, out.first_block + done, min(TILE, out.blocks - done)};
        for (idx k = 0; k < layers; k++) read_layer(tile, k, layer_of(origin, last, k));
        if (layers == 1) {
            if (carry_bytes) tile.carries = (uint8_t *)aligned + tile_bytes;
            switch (tile.blocks) {
            case 1: advance_one_layer(table, tile, &out, top, 1); break;
            case 2: advance_one_layer(table, tile, &out, top, 2); break;
            case 3: advance_one_layer(table, tile, &out, top, 3); break;
            default: advance_one_layer(table, tile, &out, top, TILE);
            }
            continue;
        }
        for (idx row = 0, i = top; row < out.positions.count; i = out.positions.at[row++]) {
            if (carry_bytes) tile.carries = (uint8_t *)aligned + tile_bytes + (i - top) * layers;
            step_tile(table, tile, i, out.positions.at[row]);
            for (idx k = 0; k < layers; k++) write_layer(tile, k, layer_of(&out, row, k));
        }
    }
    free(scratch);
    return true;
}
