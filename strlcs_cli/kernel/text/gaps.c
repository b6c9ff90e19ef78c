/* The same common subsequence Z, laid into X and into Y with the fewest gaps. */
#include "text/text.h"

enum { SEED = 24, SEED_TRIES = 8 };
enum { JUMPED = 1, CHEAPEST = 2 };

/* The costs of a gap rank three wishes: few gaps; gaps opposite the other sequence's, so that a
 * substitution stays one, or at an end; and gaps where they were. */
#define GAP (INT64_C(1) << 42)
#define UNOPPOSED (INT64_C(1) << 21)
#define NEVER (INT64_MAX / 2)

/* Z[k] is text[at[k]], and other[other_at[k]]. Both lists have an entry before the first and after the last. */
typedef struct {
    const uint16_t *text, *other;
    int32_t *at, *other_at;
    int32_t *earliest, *latest;
    idx at_start, at_end; /* the k before which X and Y start, and end; -1 for an end outside these steps */
    idx max_cells;
} Laying;

static uint16_t z(const Laying *l, idx k) { return l->other[l->other_at[k]]; }

static bool has_gap_before(const int32_t *at, idx k) { return at[k] != at[k - 1] + 1; }

static int64_t gap_cost(const Laying *l, idx k) {
    bool is_opposed = has_gap_before(l->other_at, k) || k == l->at_start || k == l->at_end;
    return GAP + UNOPPOSED * !is_opposed + !has_gap_before(l->at, k);
}

/* Z[k] at position p has the shift p - k. Its row of the table spans the shifts from the least of Z[k - 1]. */
static idx least_shift(const Laying *l, idx k) { return l->earliest[k] - k; }
static idx row_width(const Laying *l, idx k) { return l->latest[k] - k - least_shift(l, k - 1) + 1; }

/* The cheapest way to lay Z[first:stop] between its fixed neighbours. */
static bool lay_exactly(const Laying *l, idx first, idx stop, idx cells) {
    idx base = least_shift(l, first - 1), shifts = l->at[stop] - stop - base + 1;
    int64_t *cost = malloc((size_t)shifts * sizeof(int64_t) + (size_t)cells);
    if (!cost) return false;
    uint8_t *marks = (uint8_t *)(cost + shifts);
    for (idx d = 0; d < shifts; d++) cost[d] = d ? NEVER : 0;

    for (idx k = first; k <= stop; marks += row_width(l, k++)) {
        int64_t cheapest = NEVER, gap = gap_cost(l, k);
        for (idx d = 0, from = least_shift(l, k - 1), width = row_width(l, k); d < width; d++) {
            int64_t stay = cost[from + d - base], jump = cheapest + gap;
            bool fits = k == stop || l->text[k + from + d] == z(l, k);
            marks[d] = (uint8_t)(JUMPED * (jump < stay) | CHEAPEST * (stay < cheapest));
            cheapest = stay < cheapest ? stay : cheapest;
            cost[from + d - base] = !fits ? NEVER : jump < stay ? jump : stay;
        }
    }
    for (idx k = stop; k > first; k--) {
        marks -= row_width(l, k);
        idx from = least_shift(l, k - 1), d = l->at[k] - k - from;
        if (marks[d] & JUMPED)
            do d--; while (!(marks[d] & CHEAPEST));
        l->at[k - 1] = (int32_t)(k - 1 + from + d);
    }
    free(cost);
    return true;
}

/* Fix a word from the middle of Z[first:stop] where the text first holds it whole. */
static bool plant_seed(const Laying *l, idx first, idx stop, Range *seed) {
    idx size = min(SEED, stop - first), k = (first + stop - size) / 2;
    for (int tries = 0; tries < SEED_TRIES && k + size <= stop; tries++, k += size) {
        for (idx p = l->earliest[k]; p + size - 1 <= l->latest[k + size - 1]; p++) {
            idx same = 0;
            while (same < size && l->text[p + same] == z(l, k + same)) same++;
            if (same < size) continue;
            while (same--) l->at[k + same] = (int32_t)(p + same);
            *seed = (Range){k, k + size};
            return true;
        }
    }
    return false;
}

/* Most letters have one place only. Each stretch that has a choice is laid by itself. */
static bool lay(const Laying *l, idx first, idx stop) {
    int32_t *at = l->at, *earliest = l->earliest, *latest = l->latest;
    earliest[first - 1] = latest[first - 1] = at[first - 1];
    earliest[stop] = latest[stop] = at[stop];
    for (idx k = first, p = at[first - 1]; k < stop; earliest[k++] = (int32_t)p)
        do p++; while (l->text[p] != z(l, k));
    for (idx k = stop - 1, p = at[stop]; k >= first; latest[k--] = (int32_t)p) {
        do p--; while (l->text[p] != z(l, k));
        at[k] = (int32_t)max(earliest[k], min(at[k], p));
    }
    for (idx from = first, to; from < stop; from = to + 1) {
        idx cells = 0;
        for (to = from; earliest[to] < latest[to]; to++) cells += row_width(l, to);
        if (to == from) continue;
        cells += row_width(l, to);
        Range seed;
        if (cells <= l->max_cells) {
            if (!lay_exactly(l, from, to, cells)) return false;
        } else if (plant_seed(l, from, to, &seed) && !(lay(l, from, seed.start) && lay(l, seed.stop, to))) {
            return false;
        }
    }
    return true;
}

/* Rewrites the steps from cell (i, j). */
static bool join_stretch(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx max_cells) {
    int32_t *lists = malloc((size_t)(4 * (count + 2)) * sizeof(int32_t));
    if (!lists) return false;
    int32_t *in_x = lists + 1, *in_y = in_x + count + 2, *earliest = in_y + count + 2, *latest = earliest + count + 2;

    idx length = 0, at_start = i || j ? -1 : 0;
    in_x[-1] = (int32_t)i - 1, in_y[-1] = (int32_t)j - 1;
    for (idx step = 0; step < count; step++) {
        in_x[length] = (int32_t)i, in_y[length] = (int32_t)j;
        length += steps[step] == '=', i += steps[step] != 'I', j += steps[step] != 'D';
    }
    in_x[length] = (int32_t)i, in_y[length] = (int32_t)j;
    idx at_end = i == x.count && j == y.count ? length : -1;

    bool done = lay(&(Laying){x.at, y.at, in_x, in_y, earliest, latest, at_start, at_end, max_cells}, 0, length)
             && lay(&(Laying){y.at, x.at, in_y, in_x, earliest, latest, at_start, at_end, max_cells}, 0, length);
    for (idx k = 0; k <= length; k++) {
        for (idx skipped = in_x[k - 1] + 1; skipped < in_x[k]; skipped++) *steps++ = 'D';
        for (idx skipped = in_y[k - 1] + 1; skipped < in_y[k]; skipped++) *steps++ = 'I';
        if (k < length) *steps++ = '=';
    }
    free(lists);
    return done;
}

/* A run of matches. Its letters from `free_before` to `free_after` before its end have one place only. */
typedef struct { int32_t step, at[2], length, free_before, free_after; } Run;

/* How many of a run's letters, read from `at` in this direction, the greedy match at `*greedy` puts elsewhere. */
static idx movable(const uint16_t *text, idx at, idx length, idx direction, idx *greedy) {
    idx count = 0;
    for (; count < length; count++, at += direction, *greedy += direction) {
        while (text[*greedy] != text[at]) *greedy += direction;
        if (*greedy == at) break;
    }
    *greedy += direction * (length - count);
    return count;
}

/* In similar sequences nearly every run has a middle that cannot move. Only what lies between those is laid. */
bool minimize_gaps(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx max_cells) {
    idx runs = 0, cell[2] = {i, j};
    for (idx step = 0; step < count; step++) runs += steps[step] == '=' && (!step || steps[step - 1] != '=');
    Run *first = calloc((size_t)runs + 1, sizeof(Run)), *stop = first;
    if (!first) return false;
    for (idx step = 0; step < count;) {
        idx start = step;
        while (step < count && steps[step] == steps[start]) step++;
        if (steps[start] == '=')
            *stop++ = (Run){(int32_t)start, {(int32_t)cell[0], (int32_t)cell[1]}, (int32_t)(step - start), 0, 0};
        cell[0] += (step - start) * (steps[start] != 'I'), cell[1] += (step - start) * (steps[start] != 'D');
    }
    for (int side = 0; side < 2; side++) {
        const uint16_t *text = side ? y.at : x.at;
        idx early = side ? j : i, late = cell[side] - 1;
        for (Run *run = first; run < stop; run++)
            run->free_before = (int32_t)max(run->free_before, movable(text, run->at[side], run->length, 1, &early));
        for (Run *run = stop; run-- > first;)
            run->free_after =
                (int32_t)max(run->free_after, movable(text, run->at[side] + run->length - 1, run->length, -1, &late));
    }
    idx done = 0;
    for (Run *run = first; done >= 0 && run < stop; run++) {
        idx fixed_stop = run->length - run->free_after;
        if (run->free_before >= fixed_stop) continue;
        if (!join_stretch(x, y, steps + done, run->step + run->free_before - done, i, j, max_cells)) done = -1;
        else done = run->step + fixed_stop, i = run->at[0] + fixed_stop, j = run->at[1] + fixed_stop;
    }
    free(first);
    return done >= 0 && join_stretch(x, y, steps + done, count - done, i, j, max_cells);
}
