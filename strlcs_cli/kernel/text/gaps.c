/* A common subsequence Z fits X and Y in many ways. This places it in X, and then in Y, with the fewest gaps. */
#include "text/text.h"

enum { SEED = 24, SEED_TRIES = 8 };
enum { JUMPED = 1, CHEAPEST = 2 }; /* marks of a cell: a gap leads to it; no cell to its left costs as little */

/* A gap's cost ranks three aims. First, few gaps. Second, gaps at an end or opposite the other sequence's, so that a
 * substitution stays one. Third, gaps that stay where they were. */
#define GAP (INT64_C(1) << 42)
#define UNOPPOSED (INT64_C(1) << 21)
#define NEVER (INT64_MAX / 2)

/* Z[k] is text[at[k]], and other[other_at[k]]. Both lists have an entry before the first and after the last. */
typedef struct {
    const uint16_t *text, *other;
    int32_t *at, *other_at;
    int32_t *earliest, *latest; /* the first and last position in `text` that Z[k] can take */
    idx at_start, at_end; /* the k before which X and Y start, and end; -1 for an end outside these steps */
    idx max_cells;
} Placing;

static uint16_t letter_of_z(const Placing *side, idx k) { return side->other[side->other_at[k]]; }

static bool has_gap_before(const int32_t *at, idx k) { return at[k] != at[k - 1] + 1; }

static int64_t gap_cost(const Placing *side, idx k) {
    bool is_opposed = has_gap_before(side->other_at, k) || k == side->at_start || k == side->at_end;
    return GAP + UNOPPOSED * !is_opposed + !has_gap_before(side->at, k);
}

/* Z[k] at position p has the shift p - k. Its row of the table spans the shifts from the least of Z[k - 1]. */
static idx least_shift(const Placing *side, idx k) { return side->earliest[k] - k; }
static idx row_width(const Placing *side, idx k) { return side->latest[k] - k - least_shift(side, k - 1) + 1; }

/* The cheapest way to place Z[first:stop] between its fixed neighbours. */
static bool place_exactly(const Placing *side, idx first, idx stop, idx cells) {
    idx base = least_shift(side, first - 1), shifts = side->at[stop] - stop - base + 1;
    int64_t *cost = malloc((size_t)shifts * sizeof(int64_t) + (size_t)cells);
    if (!cost) return false;
    uint8_t *marks = (uint8_t *)(cost + shifts);
    for (idx d = 0; d < shifts; d++) cost[d] = d ? NEVER : 0;

    for (idx k = first; k <= stop; marks += row_width(side, k++)) {
        int64_t cheapest = NEVER, gap = gap_cost(side, k);
        for (idx d = 0, from = least_shift(side, k - 1), width = row_width(side, k); d < width; d++) {
            int64_t stay = cost[from + d - base], jump = cheapest + gap;
            bool fits = k == stop || side->text[k + from + d] == letter_of_z(side, k);
            marks[d] = (uint8_t)(JUMPED * (jump < stay) | CHEAPEST * (stay < cheapest));
            cheapest = stay < cheapest ? stay : cheapest;
            cost[from + d - base] = !fits ? NEVER : jump < stay ? jump : stay;
        }
    }
    for (idx k = stop; k > first; k--) {
        marks -= row_width(side, k);
        idx from = least_shift(side, k - 1), d = side->at[k] - k - from;
        if (marks[d] & JUMPED)
            do d--; while (!(marks[d] & CHEAPEST));
        side->at[k - 1] = (int32_t)(k - 1 + from + d);
    }
    free(cost);
    return true;
}

/* Fix a word from the middle of Z[first:stop] where the text first holds it whole. */
static bool plant_seed(const Placing *side, idx first, idx stop, Range *seed) {
    idx size = min(SEED, stop - first), k = (first + stop - size) / 2;
    for (int tries = 0; tries < SEED_TRIES && k + size <= stop; tries++, k += size) {
        for (idx p = side->earliest[k]; p + size - 1 <= side->latest[k + size - 1]; p++) {
            idx same = 0;
            while (same < size && side->text[p + same] == letter_of_z(side, k + same)) same++;
            if (same < size) continue;
            while (same--) side->at[k + same] = (int32_t)(p + same);
            *seed = (Range){k, k + size};
            return true;
        }
    }
    return false;
}

/* Places Z[first:stop]. Most letters have one position only, and each stretch that has a choice is placed by itself. */
static bool place(const Placing *side, idx first, idx stop) {
    int32_t *at = side->at, *earliest = side->earliest, *latest = side->latest;
    earliest[first - 1] = latest[first - 1] = at[first - 1];
    earliest[stop] = latest[stop] = at[stop];
    for (idx k = first, p = at[first - 1]; k < stop; earliest[k++] = (int32_t)p)
        do p++; while (side->text[p] != letter_of_z(side, k));
    for (idx k = stop - 1, p = at[stop]; k >= first; latest[k--] = (int32_t)p) {
        do p--; while (side->text[p] != letter_of_z(side, k));
        at[k] = (int32_t)max(earliest[k], min(at[k], p));
    }
    for (idx from = first, to; from < stop; from = to + 1) {
        idx cells = 0;
        for (to = from; earliest[to] < latest[to]; to++) cells += row_width(side, to);
        if (to == from) continue;
        cells += row_width(side, to);
        Range seed;
        if (cells <= side->max_cells) {
            if (!place_exactly(side, from, to, cells)) return false;
        } else if (plant_seed(side, from, to, &seed)) {
            if (!place(side, from, seed.start) || !place(side, seed.stop, to)) return false;
        }
    }
    return true;
}

/* Rewrites the steps from cell (i, j). */
static bool rewrite_stretch(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx max_cells) {
    if (!count) return true;
    int32_t *lists = malloc((size_t)(4 * (count + 2)) * sizeof(int32_t));
    if (!lists) return false;
    int32_t *in_x = lists + 1, *in_y = in_x + count + 2, *earliest = in_y + count + 2, *latest = earliest + count + 2;

    idx length = 0, at_start = i || j ? -1 : 0;
    in_x[-1] = (int32_t)i - 1;
    in_y[-1] = (int32_t)j - 1;
    for (idx step = 0;; step++) {
        in_x[length] = (int32_t)i;
        in_y[length] = (int32_t)j;
        if (step == count) break;
        length += steps[step] == '=';
        i += steps[step] != 'I';
        j += steps[step] != 'D';
    }
    idx at_end = i == x.count && j == y.count ? length : -1;

    bool done = place(&(Placing){x.at, y.at, in_x, in_y, earliest, latest, at_start, at_end, max_cells}, 0, length)
             && place(&(Placing){y.at, x.at, in_y, in_x, earliest, latest, at_start, at_end, max_cells}, 0, length);
    for (idx k = 0; k <= length; k++) {
        for (idx skipped = in_x[k - 1] + 1; skipped < in_x[k]; skipped++) *steps++ = 'D';
        for (idx skipped = in_y[k - 1] + 1; skipped < in_y[k]; skipped++) *steps++ = 'I';
        if (k < length) *steps++ = '=';
    }
    free(lists);
    return done;
}

/* A run of matches. Its first `free_before` and its last `free_after` letters can move, and the rest cannot. */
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

/* In similar sequences nearly every run has a middle that cannot move. Only what lies between those is placed. */
bool minimize_gaps(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx max_cells) {
    idx runs = 0, cell[2] = {i, j};
    for (idx step = 0; step < count; step++) runs += steps[step] == '=' && (!step || steps[step - 1] != '=');
    Run *first = calloc((size_t)runs + 1, sizeof(Run)), *stop = first;
    if (!first) return false;
    for (idx step = 0; step < count;) {
        idx start = step;
        step = run_stop(steps, count, start);
        if (steps[start] == '=')
            *stop++ = (Run){(int32_t)start, {(int32_t)cell[0], (int32_t)cell[1]}, (int32_t)(step - start), 0, 0};
        cell[0] += (step - start) * (steps[start] != 'I');
        cell[1] += (step - start) * (steps[start] != 'D');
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
    idx start = 0;
    bool done = true;
    for (Run *run = first; done && run < stop; run++) {
        idx fixed_stop = run->length - run->free_after;
        if (run->free_before >= fixed_stop) continue;
        done = rewrite_stretch(x, y, steps + start, run->step + run->free_before - start, i, j, max_cells);
        start = run->step + fixed_stop;
        i = run->at[0] + fixed_stop;
        j = run->at[1] + fixed_stop;
    }
    free(first);
    return done && rewrite_stretch(x, y, steps + start, count - start, i, j, max_cells);
}
