/* The primitives of routines.h for AVX-512 F and BW (Skylake-SP, Zen 4 and later). */
#include "backends/backend.h"

#ifdef __x86_64__
#include <immintrin.h>

#define ROUTINE static __attribute__((target("avx512f,avx512bw,avx512dq,bmi2,popcnt")))
#define INLINE ROUTINE inline __attribute__((always_inline))

enum { LANES = 8 };
typedef uint64_t vec __attribute__((vector_size(64), aligned(8)));
typedef vec limb;

/* Lanes are added apart. With one bit for each lane, a scalar addition then ripples the carries
 * that lanes make through the lanes that are all ones. */
INLINE limb add_with_carry(limb r, limb u, unsigned *carry) {
    __m512i sum = (__m512i)(r + u), ones = _mm512_set1_epi64(-1);
    unsigned makes = _mm512_cmplt_epu64_mask(sum, (__m512i)r), passes = _mm512_cmpeq_epi64_mask(sum, ones);
    unsigned rippled = 2 * makes + passes + *carry;
    *carry = rippled >> LANES;
    return (limb)_mm512_mask_sub_epi64(sum, (__mmask8)(rippled ^ passes), sum, ones);
}

INLINE vec spread_byte(vec v) {
    vec lowest = {0, 0x0808080808080808, 0, 0x0808080808080808, 0, 0x0808080808080808, 0, 0x0808080808080808};
    return (vec)_mm512_shuffle_epi8((__m512i)v, (__m512i)lowest);
}

INLINE vec running_sum(vec v) {
    __m512i zero = _mm512_setzero_si512();
    v += (vec)_mm512_alignr_epi64((__m512i)v, zero, LANES - 1);
    v += (vec)_mm512_alignr_epi64((__m512i)v, zero, LANES - 2);
    return v + (vec)_mm512_alignr_epi64((__m512i)v, zero, LANES - 4);
}

INLINE vec clamp_lanes(vec v, short top) { return (vec)_mm512_min_epi16((__m512i)v, _mm512_set1_epi16(top)); }
INLINE vec clamp_bytes(vec v, char top) { return (vec)_mm512_min_epu8((__m512i)v, _mm512_set1_epi8(top)); }
INLINE vec higher_8(vec a, vec b) { return (vec)_mm512_max_epi8((__m512i)a, (__m512i)b); }
INLINE vec higher_16(vec a, vec b) { return (vec)_mm512_max_epi16((__m512i)a, (__m512i)b); }
INLINE vec higher_32(vec a, vec b) { return (vec)_mm512_max_epi32((__m512i)a, (__m512i)b); }

INLINE vec look_up_8(const int8_t *table, vec v) {
    __m512i low = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table)), cells = (__m512i)v;
    __m512i high = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table + 1));
    __mmask64 is_high = _mm512_cmpgt_epi8_mask(cells, _mm512_set1_epi8(15));
    return (vec)_mm512_mask_shuffle_epi8(_mm512_shuffle_epi8(low, cells), is_high, high, cells);
}

INLINE vec look_up_16(const int16_t *table, vec v) {
    return (vec)_mm512_permutexvar_epi16((__m512i)v, _mm512_loadu_si512(table));
}

INLINE vec moved_right(vec v, int bytes) {
    __m512i each = (__m512i)v, zero = _mm512_setzero_si512();
    switch (bytes) {
    case 2: return (vec)_mm512_alignr_epi8(each, _mm512_alignr_epi32(each, zero, 12), 14);
    case 4: return (vec)_mm512_alignr_epi32(each, zero, 15);
    case 8: return (vec)_mm512_alignr_epi32(each, zero, 14);
    case 16: return (vec)_mm512_alignr_epi32(each, zero, 12);
    default: return (vec)_mm512_alignr_epi32(each, zero, 8);
    }
}

INLINE vec scan_step(vec v, int bytes, int size) { return (void)size, moved_right(v, bytes); }
/* Applied to these three bytes, any logic gives its own truth table. */
#define FUSED(logic, a, b, c) \
    (vec)_mm512_ternarylogic_epi64((__m512i)(a), (__m512i)(b), (__m512i)(c), logic(0xf0, 0xcc, 0xaa) & 0xff)

INLINE bool is_zero(vec v) { return !_mm512_test_epi64_mask((__m512i)v, (__m512i)v); }
INLINE int count_bits(uint64_t word) { return __builtin_popcountll(word); }

#include "backends/routines.h"

const Backend avx512_backend = BACKEND_NAMED("avx512");
#endif
