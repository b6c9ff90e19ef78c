/* The primitives of routines.h for any machine. The compiler turns the 128-bit vectors into NEON on
 * ARM and SSE2 on x86; the long addition is quicker in scalar words. */
#include "backends/backend.h"

#define ROUTINE static
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 2 };
typedef uint64_t vec __attribute__((vector_size(16), aligned(8)));
typedef int32_t ints __attribute__((vector_size(16)));
typedef int16_t shorts __attribute__((vector_size(16)));
typedef uint8_t bytes __attribute__((vector_size(16)));
typedef uint64_t limb;

INLINE limb add_with_carry(limb r, limb u, unsigned *carry) {
    limb sum = r + u, total = sum + *carry;
    *carry = (unsigned)(sum < r) + (total < sum);
    return total;
}

INLINE vec spread_byte(vec v) {
    v |= v << 8;
    v |= v << 16;
    return v | v << 32;
}

INLINE vec running_sum(vec v) { return v + (vec){0, v[0]}; }

INLINE vec clamp_lanes(vec v, int16_t top) {
    shorts each = (shorts)v;
    for (int at = 0; at < 8; at++) each[at] = each[at] < top ? each[at] : top;
    return (vec)each;
}

INLINE vec clamp_bytes(vec v, uint8_t top) {
    bytes each = (bytes)v;
    for (int at = 0; at < 16; at++) each[at] = each[at] < top ? each[at] : top;
    return (vec)each;
}

INLINE vec higher_8(vec a, vec b) {
    bytes each = (bytes)a ^ 128, other = (bytes)b ^ 128; /* SSE2 has the maximum of unsigned bytes only */
    for (int at = 0; at < 16; at++) each[at] = each[at] > other[at] ? each[at] : other[at];
    return (vec)(each ^ 128);
}

INLINE vec higher_16(vec a, vec b) {
    shorts each = (shorts)a, other = (shorts)b;
    for (int at = 0; at < 8; at++) each[at] = each[at] > other[at] ? each[at] : other[at];
    return (vec)each;
}

INLINE vec higher_32(vec a, vec b) { return b ^ ((a ^ b) & (vec)((ints)a > (ints)b)); }

INLINE vec look_up_8(const int8_t *table, vec v) {
    bytes each = (bytes)v;
    for (int at = 0; at < 16; at++) each[at] = (uint8_t)table[each[at]];
    return (vec)each;
}

INLINE vec look_up_16(const int16_t *table, vec v) {
    shorts each = (shorts)v;
    for (int at = 0; at < 8; at++) each[at] = table[each[at]];
    return (vec)each;
}

#ifdef __SSE2__ /* GCC does not find this one instruction by itself */
#include <emmintrin.h>
#define MOVED_RIGHT(v, count) (vec)_mm_slli_si128((__m128i)(v), count)
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#define MOVED_RIGHT(v, count) (vec)vextq_u8(vdupq_n_u8(0), (uint8x16_t)(v), 16 - (count))
#else
INLINE vec moved_through_memory(vec v, int count) {
    vec moved = {0};
    __builtin_memcpy((char *)&moved + count, &v, sizeof v - (size_t)count);
    return moved;
}
#define MOVED_RIGHT moved_through_memory
#endif

INLINE vec moved_right(vec v, int count) {
    return count == 2 ? MOVED_RIGHT(v, 2) : count == 4 ? MOVED_RIGHT(v, 4) : MOVED_RIGHT(v, 8);
}

INLINE vec scan_step(vec v, int bytes, int size) { return (void)size, moved_right(v, bytes); }

INLINE bool is_zero(vec v) { return !(v[0] | v[1]); }

/* Spelt out, since the builtin is a library call where the baseline has no such instruction. */
INLINE int count_bits(uint64_t word) {
    word -= word >> 1 & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + (word >> 2 & UINT64_C(0x3333333333333333));
    return (int)(((word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >> 56);
}

#include "backends/routines.h"

const Backend portable_backend = BACKEND_NAMED("portable");
