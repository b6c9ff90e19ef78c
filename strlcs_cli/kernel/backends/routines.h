/* All that is compiled once for each instruction set. Each .c file of this folder supplies these primitives, and then
 * includes this file:
 *
 *   INLINE, ROUTINE             function prefixes that name the instruction set
 *   vec, LANES                  a vector of 64-bit lanes; lane 0 holds the leftmost columns
 *   limb                        the unit of a long addition
 *   add_with_carry(r, u, &c)    r + u + c as one long number, for u a subset of r; updates c
 *   spread_byte(v)              each lane, which is below 256, in all of its eight bytes
 *   running_sum(v)              each lane plus all the lanes before it
 *   clamp_lanes(v, top)         min(lane, top), for lanes below 2^15
 *   clamp_bytes(v, top)         min(byte, top)
 *   higher_8, _16, _32(a, b)    max of signed cells of that many bits
 *   look_up_8, _16(table, v)    table[cell] for each cell of that many bits, which is below 32
 *   moved_right(v, bytes)       v with its bytes at higher addresses, and zeros before them; `bytes` is a power of two
 *   scan_step(v, bytes, size)   moved_right, or any quicker move that does as well in `running_high` of cells.h
 *   is_zero(v)
 *   count_bits(word)
 *   FUSED(logic, a, b, c)       optional: logic(a, b, c) as one instruction, for a macro of bitwise operators
 */

#ifndef FUSED
#define FUSED(logic, a, b, c) logic(a, b, c)
#endif
#define UNROLLED _Pragma("GCC unroll 8")

INLINE void *on_cache_line(char *memory) { return memory + (-(uintptr_t)memory & 63); }

/* A traceback under way. `row` is the stored row just above the cursor. */
typedef struct { Cursor *at; idx row; char *steps; idx count; } Traceback;

INLINE void take_match(Traceback *path, idx next_layer) {
    path->steps[path->count++] = '=';
    path->row--;
    *path->at = (Cursor){path->at->j - 1, next_layer, path->at->value - 1};
}

/* Skip both letters if that keeps the value, so that a substitution stays one; else X's; else Y's. */
INLINE void skip_letters(Traceback *path, bool diagonal_keeps, bool up_keeps) {
    if (diagonal_keeps || up_keeps) {
        path->steps[path->count++] = 'D';
        path->row--;
    }
    if (diagonal_keeps || !up_keeps) {
        path->steps[path->count++] = 'I';
        path->at->j--;
    }
}

#include "backends/cells.h"
#include "backends/threads.h"
#include "scored/row_plan.h"
#include "scored/gotoh.h"
#include "scored/tiles.h"
#include "scored/leap.h"
#include "scored/traceback.h"
#include "scored/profiles.h"
#include "scored/lane_table.h"
#include "general/state_table.h"
#include "cubic/search.h"
#include "cubic/recurrence.h"
#include "cubic/slices.h"
#include "cubic/sliced.h"
#include "cubic/letter_bound.h"
#include "cubic/lane_table.h"

#define BACKEND_NAMED(name) \
    {name, LANES, advance, advance_bound, value, least_losses, stack_bound, reach, join, trace, single_lengths, \
     solve_lanes, advance_states, meet_states, trace_states, advance_scores, leap, trace_scores, fill_profiles, \
     score_lanes}
