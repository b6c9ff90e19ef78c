/* Turning a row of bits into slices and back. Included by routines.h.
 *
 * A tile is cut into as many runs of `width` columns as a vector has bits. Slice w is a vector that holds column w of
 * every run. On the way there, each run has a lane to itself: run 64 l + r is lane l of vector r. */

#define FULLY_UNROLLED _Pragma("GCC unroll 16")

enum {
    SLICES = 64, /* the most columns in a run */
    WIDEST_SLICED_TILE = SLICES / VECS, /* in blocks */
};

/* Exchanges bit b of each lane of vector v with bit v of that lane of vector b: runs into slices, or back. */
ROUTINE void transpose(vec *vectors) {
    uint64_t low = UINT32_MAX;
    FULLY_UNROLLED for (int half = SLICES / 2; half; half /= 2, low ^= low << half)
        for (vec *first = vectors; first < vectors + SLICES; first += 2 * half)
            for (vec *each = first; each < first + half; each++) {
                vec differ = (*each >> half ^ each[half]) & low;
                *each ^= differ << half;
                each[half] ^= differ;
            }
}

/* Only the first `words` of the tile are read, and the rest is level. `padding` fills each lane after its run. */
ROUTINE void cut_into_runs(const uint64_t *bits, idx words, int width, uint64_t padding, vec *runs) {
    vec in_order[SLICES + 1];
    for (idx lane = 0, word = 0; lane < LANES; lane++)
        for (int w = 0; w < width; w++, word++) in_order[w][lane] = word < words ? bits[word] : UINT64_MAX;
    in_order[width] = (vec){0};
    uint64_t inside = UINT64_MAX >> (64 - width);
    for (unsigned run = 0, first = 0; run < SLICES; run++, first += (unsigned)width) {
        const vec *part = in_order + first / 64;
        vec columns = part[0] >> first % 64 | part[1] << 1 << (63 - first % 64);
        runs[run] = (columns & inside) | (padding & ~inside);
    }
}

ROUTINE void join_runs(const vec *runs, int width, uint64_t *bits) {
    vec in_order[SLICES + 1];
    memset(in_order, 0, (size_t)(width + 1) * sizeof(vec));
    uint64_t inside = UINT64_MAX >> (64 - width);
    for (unsigned run = 0, first = 0; run < SLICES; run++, first += (unsigned)width) {
        vec *part = in_order + first / 64;
        part[0] |= (runs[run] & inside) << first % 64;
        part[1] |= (runs[run] & inside) >> 1 >> (63 - first % 64);
    }
    for (idx lane = 0, word = 0; lane < LANES; lane++)
        for (int w = 0; w < width; w++) bits[word++] = in_order[w][lane];
}
