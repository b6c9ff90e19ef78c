/* Vectors of signed cells of 1, 2, 4 or 8 bytes, one cell for each column. Included by routines.h.
 * `size` is a constant wherever speed matters, so each of these is one or two instructions. */

typedef uint8_t cells_8 __attribute__((vector_size(sizeof(vec)))); /* unsigned, as a lane that is given up may wrap */
typedef int16_t cells_16 __attribute__((vector_size(sizeof(vec))));
typedef int32_t cells_32 __attribute__((vector_size(sizeof(vec))));
typedef int64_t cells_64 __attribute__((vector_size(sizeof(vec))));
typedef vec loose_vec __attribute__((aligned(1)));

#define BY_SIZE(size, f) ((size) == 2 ? (vec)(f(cells_16, int16_t)) \
                        : (size) == 4 ? (vec)(f(cells_32, int32_t)) \
                        : (size) == 8 ? (vec)(f(cells_64, int64_t)) : (vec)(f(cells_8, uint8_t)))

INLINE vec load(const char *cells) { return *(const loose_vec *)cells; }
INLINE void store(char *cells, vec v) { *(loose_vec *)cells = v; }

#define SUM(cells, cell) (cells)a + (cells)b
#define DIFFERENCE(cells, cell) (cells)a - (cells)b
#define EQUALITY(cells, cell) (cells)a == (cells)b
#define EVERYWHERE(cells, cell) (cells){0} + (cell)value
#define LAST(cells, cell) (cells){0} + ((cells)v)[sizeof(vec) / sizeof(cell) - 1]

INLINE vec plus(vec a, vec b, int size) { return BY_SIZE(size, SUM); }
INLINE vec minus(vec a, vec b, int size) { return BY_SIZE(size, DIFFERENCE); }
INLINE vec equal(vec a, vec b, int size) { return BY_SIZE(size, EQUALITY); }
INLINE vec everywhere(int64_t value, int size) { return BY_SIZE(size, EVERYWHERE); }
INLINE vec last_everywhere(vec v, int size) { return BY_SIZE(size, LAST); }

INLINE vec higher(vec a, vec b, int size) {
    if (size == 1) return higher_8(a, b);
    return size == 2 ? higher_16(a, b) : size == 4 ? higher_32(a, b) : b ^ ((a ^ b) & (vec)((cells_64)a > (cells_64)b));
}

INLINE bool any_above(vec v, int64_t value, int size) {
    vec limit = everywhere(value, size), differs = higher(v, limit, size) ^ limit;
    uint64_t any = 0;
    UNROLLED for (int lane = 0; lane < LANES; lane++) any |= differs[lane];
    return any;
}

enum { ABREAST = 4 }; /* vectors that are computed together, to hide each other's latency */

/* In each of `count` vectors: for each cell c, v[c] = max(0, v[c], v[c - 1]). That takes one step for each power of
 * two. Each step waits for the one before, so the vectors take their steps in turns. */
INLINE void running_high(vec *v, int count, int size) {
    _Pragma("GCC unroll 5") for (int bytes = 2; bytes < (int)sizeof(vec); bytes *= 2)
        UNROLLED for (int n = 0; n < count; n++)
            if (bytes >= size) v[n] = higher(v[n], scan_step(v[n], bytes, size), size);
}

INLINE int64_t cell(const char *cells, idx at, int size) {
    return size == 2 ? ((const int16_t *)cells)[at]
         : size == 4 ? ((const int32_t *)cells)[at]
         : size == 8 ? ((const int64_t *)cells)[at]
                     : ((const int8_t *)cells)[at];
}

INLINE void set_cell(char *cells, idx at, int64_t value, int size) {
    if (size == 1) ((int8_t *)cells)[at] = (int8_t)value;
    if (size == 2) ((int16_t *)cells)[at] = (int16_t)value;
    if (size == 4) ((int32_t *)cells)[at] = (int32_t)value;
    if (size == 8) ((int64_t *)cells)[at] = value;
}

INLINE char *cells_of(const Rows *rows, idx row, idx layer) {
    return rows->data + (row * rows->layers + layer) * rows->blocks * STRIPE_BYTES;
}

INLINE idx first_column(const Rows *rows, int size) { return rows->first_block * STRIPE_BYTES / size; }

/* 0 outside the columns that the rows hold. */
INLINE int64_t cell_of(const Rows *rows, idx row, idx layer, idx j, int size) {
    idx at = j - first_column(rows, size);
    return 0 <= at && at * size < rows->blocks * STRIPE_BYTES ? cell(cells_of(rows, row, layer), at, size) : 0;
}
