/* A backend is the set of hot loops, compiled for one instruction set. */
#pragma once

#include "cubic/lanes.h"
#include "general/general.h"
#include "scored/short_pairs.h"

/* Routines that return bool fail only for want of memory. A traceback returns the number of steps that it wrote. */
struct Backend {
    const char *name;
    idx lanes;

    bool (*advance)(const CubicInput *, const Rows *origin, const Rows *out);
    bool (*advance_bound)(const CubicInput *, const Rows *origin, const Rows *out);
    idx (*value)(Layer, idx column);
    Losses (*least_losses)(const Rows *row, const Rows *x_bound, const Rows *y_bound);
    void (*stack_bound)(Layer, Layer below, idx columns);
    Extent (*reach)(const Rows *row, const Rows *opposite, idx m, idx total, const int32_t *least);
    Split (*join)(const Rows *before, const Rows *after, const WindowEnds *, idx lower_bound);
    idx (*trace)(const CubicInput *, const Rows *, Cursor *, char *steps);
    void (*single_lengths)(const LaneInput *, Codes, int direction, int16_t *out);
    bool (*solve_lanes)(const LaneX *, LaneY *, idx count, Buffer *); /* also false if `max_bytes` is too few */

    bool (*advance_states)(const AutomatonInput *, const Rows *origin, const Rows *out);
    Cursor (*meet_states)(const AutomatonInput *, const Rows *row, const Rows *opposite, idx *length);
    idx (*trace_states)(const AutomatonInput *, const Rows *, Cursor *, char *steps);

    bool (*advance_scores)(const GotohInput *, const Rows *origin, const Rows *out, BestEnds *, idx threads);
    idx (*leap)(const GotohInput *, idx best_pair, const uint8_t *is_best, const Rows *above, idx bottom, const Rows *out);
    idx (*trace_scores)(const GotohInput *, const Rows *, Cursor *, char *steps);
    void (*fill_profiles)(const Prepared *);
    bool (*score_lanes)(Job *, const ShortPairInput *, ShortPair *, idx count, bool shares_y); /* or if stopped */
};

extern const Backend portable_backend, avx2_backend, avx512_backend;

/* The backends that this CPU can run, fastest first. Returns their number. */
static inline int usable_backends(const Backend *backends[3]) {
    int count = 0;
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq"))
        backends[count++] = &avx512_backend;
    if (avx2) backends[count++] = &avx2_backend;
#endif
    backends[count++] = &portable_backend;
    return count;
}
