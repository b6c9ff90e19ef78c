/* The primitives of routines.h for AVX2 (Haswell, Zen and later). */
#include "backends/backend.h"

#ifdef __x86_64__
#include <immintrin.h>

#define ROUTINE static __attribute__((target("avx2,bmi2,popcnt")))
#define INLINE ROUTINE inline __attribute__((always_inline))

enum { LANES = 4 };
typedef uint64_t vec __attribute__((vector_size(32), aligned(8)));
typedef vec limb;

#define SPREAD(n) {(n) & 1, (n) >> 1 & 1, (n) >> 2 & 1, (n) >> 3}
#define SPREAD_4(n) SPREAD(n), SPREAD(n + 1), SPREAD(n + 2), SPREAD(n + 3)
static const _Alignas(32) vec bits_as_lanes[16] = {SPREAD_4(0), SPREAD_4(4), SPREAD_4(8), SPREAD_4(12)};

INLINE unsigned top_bits(vec v) { return (unsigned)_mm256_movemask_pd((__m256d)v); }

/* As in avx512.c, with the lanes' top bits in place of mask registers. */
INLINE limb add_with_carry(limb r, limb u, unsigned *carry) {
    vec sum = r + u;
    unsigned makes = top_bits(u | (r & ~sum)), passes = top_bits((vec)(sum == UINT64_MAX));
    unsigned rippled = 2 * makes + passes + *carry;
    *carry = rippled >> LANES;
    return sum + bits_as_lanes[(rippled ^ passes) & 15];
}

INLINE vec spread_byte(vec v) {
    vec lowest = {0, 0x0808080808080808, 0, 0x0808080808080808};
    return (vec)_mm256_shuffle_epi8((__m256i)v, (__m256i)lowest);
}

INLINE vec running_sum(vec v) {
    v += (vec)_mm256_slli_si256((__m256i)v, 8);
    __m256i second = _mm256_permute4x64_epi64((__m256i)v, 0x55);
    return v + (vec)_mm256_blend_epi32(_mm256_setzero_si256(), second, 0xf0);
}

INLINE vec clamp_lanes(vec v, short top) { return (vec)_mm256_min_epi16((__m256i)v, _mm256_set1_epi16(top)); }
INLINE vec clamp_bytes(vec v, char top) { return (vec)_mm256_min_epu8((__m256i)v, _mm256_set1_epi8(top)); }
INLINE vec higher_8(vec a, vec b) { return (vec)_mm256_max_epi8((__m256i)a, (__m256i)b); }
INLINE vec higher_16(vec a, vec b) { return (vec)_mm256_max_epi16((__m256i)a, (__m256i)b); }
INLINE vec higher_32(vec a, vec b) { return (vec)_mm256_max_epi32((__m256i)a, (__m256i)b); }

INLINE vec look_up_8(const int8_t *table, vec v) {
    __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table)), cells = (__m256i)v;
    __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table + 1));
    __m256i is_high = _mm256_cmpgt_epi8(cells, _mm256_set1_epi8(15));
    return (vec)_mm256_blendv_epi8(_mm256_shuffle_epi8(low, cells), _mm256_shuffle_epi8(high, cells), is_high);
}

/* A shuffle reads eight entries, by their bytes. Each later eight take over in the cells that lie beyond the earlier. */
INLINE vec look_up_16(const int16_t *table, vec v) {
    __m256i cells = (__m256i)v, found = _mm256_setzero_si256();
    __m256i bytes = _mm256_add_epi16(_mm256_mullo_epi16(cells, _mm256_set1_epi16(0x0202)), _mm256_set1_epi16(0x0100));
    for (short first = 0; first < 32; first += 8) {
        __m256i entries = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(table + first)));
        __m256i is_reached = _mm256_cmpgt_epi16(cells, _mm256_set1_epi16(first - 1));
        found = _mm256_blendv_epi8(found, _mm256_shuffle_epi8(entries, bytes), is_reached);
    }
    return (vec)found;
}

INLINE vec moved_right(vec v, int bytes) {
    __m256i each = (__m256i)v, by_half = _mm256_permute2x128_si256(each, each, 0x08);
    switch (bytes) {
    case 2: return (vec)_mm256_alignr_epi8(each, by_half, 14);
    case 4: return (vec)_mm256_alignr_epi8(each, by_half, 12);
    case 8: return (vec)_mm256_alignr_epi8(each, by_half, 8);
    default: return (vec)by_half;
    }
}

/* Moving between the halves of a vector is slow. So each half is scanned alone, and only the last step crosses. */
INLINE vec scan_step(vec v, int bytes, int size) {
    __m256i each = (__m256i)v;
    switch (bytes) {
    case 2: return (vec)_mm256_slli_si256(each, 2);
    case 4: return (vec)_mm256_slli_si256(each, 4);
    case 8: return (vec)_mm256_slli_si256(each, 8);
    }
    int64_t last_cell = size == 2 ? 0x0f0e0f0e0f0e0f0e : size == 4 ? 0x0f0e0d0c0f0e0d0c : 0x0f0e0d0c0b0a0908;
    return (vec)_mm256_shuffle_epi8((__m256i)moved_right(v, 16), _mm256_set1_epi64x(last_cell));
}

INLINE bool is_zero(vec v) { return _mm256_testz_si256((__m256i)v, (__m256i)v); }
INLINE int count_bits(uint64_t word) { return __builtin_popcountll(word); }

#include "backends/routines.h"

const Backend avx2_backend = BACKEND_NAMED("avx2");
#endif
