/* All that is compiled once for each instruction set. A backend_*.c file supplies, and then includes
 * this file:
 *
 *   INLINE, ROUTINE             function prefixes that name the instruction set
 *   vec, LANES                  a vector of 64-bit lanes; lane 0 holds the leftmost columns
 *   limb                        the unit of a long addition
 *   add_with_carry(r, u, &c)    r + u + c as one long number, for u a subset of r; updates c
 *   spread_byte(v)              each lane, which is below 256, in all of its eight bytes
 *   running_sum(v)              each lane plus all the lanes before it
 *   clamp_lanes(v, top)         min(lane, top), for lanes below 2^15
 *   clamp_bytes(v, top)         min(byte, top)
 *   higher_16, higher_32(a, b)  max of signed cells of that many bits
 *   moved_right(v, bytes)       v with its bytes at higher addresses, and zeros before them; `bytes` is a power of two
 *   count_bits(word)
 */
#include <stdlib.h>
#include <string.h>

#define UNROLLED _Pragma("GCC unroll 8")

INLINE void *on_cache_line(char *memory) { return memory + (-(uintptr_t)memory & 63); }

/* A traceback under way. `row` is the stored row just above the cursor. */
typedef struct { Cursor *at; idx row; char *steps; idx count; } Trail;

INLINE void take(Trail *trail, idx next_layer) {
    trail->steps[trail->count++] = '=';
    trail->row--;
    *trail->at = (Cursor){trail->at->j - 1, next_layer, trail->at->value - 1};
}

/* Skip both letters if that keeps the value, so that a substitution stays one; else X's; else Y's. */
INLINE void skip(Trail *trail, bool diagonal_keeps, bool up_keeps) {
    if (diagonal_keeps || up_keeps) {
        trail->steps[trail->count++] = 'D';
        trail->row--;
    }
    if (diagonal_keeps || !up_keeps) {
        trail->steps[trail->count++] = 'I';
        trail->at->j--;
    }
}

#include "cells.h"
#include "affine.h"
#include "states.h"
#include "search.h"
#include "recurrence.h"
#include "pipeline.h"
#include "whole.h"
#include "lanes.h"

#define BACKEND_NAMED(name) \
    {name, LANES, advance, advance_shared, value, reach, stairs, join, join_whole, trace, advance_states, \
     meet_states, trace_states, advance_scores, leftmost_source, trace_scores, solo_lengths, solve_lanes}
