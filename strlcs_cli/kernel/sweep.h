/* The recurrence for v, 512 columns at a time. Included by path.h. */

#define EVERY_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

enum { TILE_BYTES = 20 << 10, NARROWEST_TILE = 4 };

/* Bit p of the result says that two neighbouring layers are equal just before column p:
 *
 *     for each bit p:  tight[p] = gap == 0;  gap += lower[p] - upper[p];
 *
 * Sums give the gap at the start of every lane, then byte, then nibble, and the four columns of
 * all nibbles are tested at once. The gap is never negative, so fields never borrow, and a gap too
 * wide to close within a field may be clamped. */
INLINE vec tight_mask(vec upper, vec lower, int64_t *gap) {
    /* Each column's change of the gap, plus one, summed over the first 1 to 4 of a nibble. */
    vec even = (lower & EVERY_BYTE(0x55)) + (~upper & EVERY_BYTE(0x55));
    vec odd = (lower >> 1 & EVERY_BYTE(0x55)) + (~(upper >> 1) & EVERY_BYTE(0x55));
    vec sum1 = even & EVERY_BYTE(0x33);
    vec sum2 = sum1 + (odd & EVERY_BYTE(0x33));
    vec sum3 = sum2 + (even >> 2 & EVERY_BYTE(0x33));
    vec sum4 = sum3 + (odd >> 2 & EVERY_BYTE(0x33));
    vec low_nibble = sum4 & EVERY_BYTE(0x0f);
    vec byte = low_nibble + (sum4 >> 4 & EVERY_BYTE(0x0f));

    vec lane = sum_bytes(byte) - 64;
    vec lane_end = running_sum(lane) + (uint64_t)*gap;
    *gap = (int64_t)lane_end[LANES - 1];

    vec at_byte = clamp_lanes(lane_end - lane, 127) | byte << 8;
    at_byte += at_byte << 8;
    at_byte += at_byte << 16;
    at_byte += at_byte << 32;
    at_byte -= UINT64_C(0x3830282018100800); /* the ones added to the columns before */
    vec at_half = at_byte + low_nibble - EVERY_BYTE(4);
    vec at_nibble = clamp_bytes(at_byte, 4) | clamp_bytes(at_half, 4) << 4;

    /* 8 - gap has its top bit only where the gap is 0. */
    vec left = EVERY_BYTE(0x88) - at_nibble;
    return (left >> 3 & EVERY_BYTE(0x11))
         | ((left + EVERY_BYTE(0x11) - sum1) >> 2 & EVERY_BYTE(0x22))
         | ((left + EVERY_BYTE(0x22) - sum2) >> 1 & EVERY_BYTE(0x44))
         | ((left + EVERY_BYTE(0x33) - sum3) & EVERY_BYTE(0x88));
}

/* The step of bit-parallel LCS. The carry says that the value at the block's edge has risen. */
INLINE unsigned step_block(uint64_t *bits, const uint64_t *match, unsigned carry) {
    for (size_t at = 0; at < BLOCK / 8 / sizeof(limb); at++) {
        limb r = ((limb *)bits)[at], u = r & ((const limb *)match)[at];
        ((limb *)bits)[at] = add_with_carry(r, u, &carry) | (r ^ u);
    }
    return carry;
}

/* A layer whose place in Q does not accept the letter: every match counts. */
INLINE unsigned step_free(Layer layer, const uint64_t *match, unsigned carry) {
    for (idx b = 0; b < layer.blocks; b++) {
        layer.edges[b] += (int32_t)carry;
        carry = step_block(layer.bits + b * WORDS, match + b * WORDS, carry);
    }
    layer.edges[layer.blocks] += (int32_t)carry;
    return carry;
}

/* A layer whose place in Q accepts the letter: a match counts where the layer below is as high. */
INLINE unsigned step_held(Layer layer, Layer below, const uint64_t *match, unsigned carry) {
    for (idx b = 0; b < layer.blocks; b++) {
        uint64_t *bits = layer.bits + b * WORDS;
        const vec *upper = (const vec *)bits, *lower = (const vec *)(below.bits + b * WORDS);
        const vec *matches = (const vec *)(match + b * WORDS);
        int64_t gap = layer.edges[b] - below.edges[b];
        int64_t last_gap = layer.edges[b + 1] - below.edges[b + 1];
        layer.edges[b] += (int32_t)carry;

        vec counted[WORDS / LANES] = {0};
        if (gap + last_gap <= BLOCK) { /* or else it cannot close and open again in one block */
            for (int at = 0; at < WORDS / LANES; at++) {
                if (!is_zero(upper[at] ^ lower[at]))
                    counted[at] = matches[at] & tight_mask(upper[at], lower[at], &gap);
                else if (gap == 0)
                    counted[at] = matches[at];
            }
        } else if (!carry) {
            continue;
        }
        carry = step_block(bits, (const uint64_t *)counted, carry);
    }
    layer.edges[layer.blocks] += (int32_t)carry;
    return carry;
}

/* Copy the blocks that `to` covers. `from` must not start to the right of it. */
INLINE void read_layer(Layer to, Layer from) {
    idx skipped = min(to.first_block - from.first_block, from.blocks);
    idx shared = min(to.blocks, from.blocks - skipped);
    memcpy(to.bits, from.bits + skipped * WORDS, (size_t)shared * (BLOCK / 8));
    memset(to.bits + shared * WORDS, 0xff, (size_t)(to.blocks - shared) * (BLOCK / 8));
    for (idx b = 0; b <= to.blocks; b++) to.edges[b] = from.edges[skipped + min(b, shared)];
}

/* Copy a tile into the layer that it is a part of. */
INLINE void write_layer(Layer to, Layer tile) {
    idx offset = tile.first_block - to.first_block;
    to.edges[to.blocks | 1] = 0; /* padding, or an edge that the last tile writes */
    for (idx b = 0; b < tile.blocks; b++) {
        memcpy(to.bits + (offset + b) * WORDS, tile.bits + b * WORDS, BLOCK / 8);
        to.edges[offset + b] = tile.edges[b];
        KEEP_AS_LOOP;
    }
    to.edges[offset + tile.blocks] = tile.edges[tile.blocks];
}

/* Layer k of a tile, which keeps its bits on cache lines and its edges apart. */
INLINE Layer tile_layer(Layer tile, idx k) {
    tile.bits += k * tile.blocks * WORDS;
    tile.edges += k * (tile.blocks + 1);
    return tile;
}

/* Move every layer of a tile down one row, the top layer first since it reads the old row below.
 * `carries` passes each layer's carry from one tile to the next. */
INLINE void step_tile(const Grid *grid, Layer tile, uint16_t letter, uint8_t *carries) {
    const uint64_t *match = grid->masks + (letter * blocks_for(grid->y.count) + tile.first_block) * WORDS;
    const uint8_t *in_q = grid->in_q + letter;
    idx alphabet = grid->alphabet;
    for (idx k = grid->layers - 1; k >= 0; k--) {
        unsigned carry = carries ? carries[k] : 0;
        if (!in_q[k * alphabet])
            carry = step_free(tile_layer(tile, k), match, carry);
        else if (k > 0)
            carry = step_held(tile_layer(tile, k), tile_layer(tile, k - 1), match, carry);
        if (carries) carries[k] = (uint8_t)carry;
    }
}

/* Take one cache-sized tile of columns through all the rows, then the next tile. */
ROUTINE bool advance(const Grid *grid, const Rows *origin, const Rows *out) {
    idx layers = grid->layers, last = origin->positions.count - 1, top = origin->positions.at[last];
    idx height = out->positions.at[out->positions.count - 1] - top;
    idx width = min(out->blocks, max(NARROWEST_TILE, TILE_BYTES / (layers * (BLOCK / 8))));
    idx carry_bytes = width < out->blocks ? height * layers : 0;

    char *scratch = malloc((size_t)(63 + layers * layer_bytes(width) + carry_bytes));
    if (!scratch) return false;
    uint64_t *bits = (uint64_t *)(scratch + (-(uintptr_t)scratch & 63));
    int32_t *edges = (int32_t *)(bits + layers * width * WORDS);
    uint8_t *carries = (uint8_t *)(edges + layers * (width + 1));
    memset(carries, 0, (size_t)carry_bytes);

    for (idx done = 0; done < out->blocks; done += width) {
        Layer tile = {bits, edges, out->first_block + done, min(width, out->blocks - done)};
        for (idx k = 0; k < layers; k++) read_layer(tile_layer(tile, k), layer_of(origin, last, k));
        for (idx row = 0, i = top; row < out->positions.count; row++) {
            for (; i < out->positions.at[row]; i++)
                step_tile(grid, tile, grid->x.at[i], carry_bytes ? carries + (i - top) * layers : NULL);
            for (idx k = 0; k < layers; k++) write_layer(layer_of(out, row, k), tile_layer(tile, k));
        }
    }
    free(scratch);
    return true;
}
