#include "scored/band.h"

enum { REACH_STEP = 16 };
enum { FREE_SEEDS = 2 }; /* one is lost to a gap that is open already, and one to the end of the alignment */

static inline idx y_loss(const PruningBound *bound, idx j) {
    idx seed = bound->y_losses.count ? (uint32_t)(j + bound->seed_length - 1) / (uint32_t)bound->seed_length : 0;
    return seed < bound->y_losses.count ? bound->y_losses.at[seed] : 0;
}

/* The most that a path can gain on its way from column j, `rows` above the bound's cell. It leaves `y_losses` out. */
static inline idx most_gain(const PruningBound *bound, idx rows, idx j) {
    idx columns = bound->column - j;
    idx gaps = rows > columns ? (rows - columns) * bound->deletion : (columns - rows) * bound->insertion;
    return min(bound->best_pair * min(rows, columns) - gaps, bound->best_pair * rows - bound->x_loss);
}

static inline idx highest_in_column(const Rows *rows, const char *row, idx at, int size) {
    idx highest = 0;
    for (idx layer = 0; layer < rows->layers; layer++) {
        const char *cell = row + layer * rows->blocks * STRIPE_BYTES + at * size;
        highest = max(highest, size == 2 ? *(const int16_t *)cell : size == 4 ? *(const int32_t *)cell : *(const int64_t *)cell);
    }
    return highest;
}

static inline bool is_live(const PruningBound *bound, idx i, idx j, idx value) {
    return value + most_gain(bound, bound->row - i, j) >= bound->value
        && value + bound->best_pair * (bound->column - j) - y_loss(bound, j) >= bound->value;
}

static inline const char *last_row_of(const Rows *rows) {
    return rows->data + (rows->positions.count - 1) * rows->layers * rows->blocks * STRIPE_BYTES;
}

static idx highest_in_stripe(const Rows *rows, idx stripe, int size) {
    int16_t narrow = 0; /* a variable of the cells' own type lets the compiler use vectors */
    int64_t wide = 0;
    for (idx layer = 0; layer < rows->layers; layer++) {
        const char *cells = last_row_of(rows) + (layer * rows->blocks + stripe) * STRIPE_BYTES;
        for (idx at = 0; size == 2 && at < STRIPE_BYTES / 2; at++)
            narrow = ((const int16_t *)cells)[at] > narrow ? ((const int16_t *)cells)[at] : narrow;
        for (idx at = 0; size > 2 && at < STRIPE_BYTES / size; at++)
            wide = max(wide, size == 4 ? ((const int32_t *)cells)[at] : ((const int64_t *)cells)[at]);
    }
    return max(narrow, wide);
}

/* A stripe is dead if its highest cell would be so even in the column that gains most: the nearest to the diagonal. */
idx first_live_column(const Rows *rows, int size, const PruningBound *bound) {
    idx lanes = STRIPE_BYTES / size, left = rows->first_block * lanes, top = last_position(rows), height = bound->row - top;
    for (idx stripe = 0, start = left; stripe < rows->blocks && start <= bound->column; stripe++, start += lanes) {
        idx stop = min(start + lanes, bound->column + 1), nearest = min(max(start, bound->column - height), stop - 1);
        if (highest_in_stripe(rows, stripe, size) + most_gain(bound, height, nearest) < bound->value) continue;
        for (idx j = start; j < stop; j++)
            if (is_live(bound, top, j, highest_in_column(rows, last_row_of(rows), j - left, size))) return j;
    }
    return bound->column + 1;
}

Range find_live_columns(const Rows *rows, int size, const PruningBound *bound, idx bottom) {
    const char *row = last_row_of(rows);
    idx left = rows->first_block * STRIPE_BYTES / size, right = left + rows->blocks * STRIPE_BYTES / size;
    idx top = last_position(rows), target = bound->column, needed = bound->value, peak = 0;
    Range live = {first_live_column(rows, size, bound), min(right, target + 1)};
    if (live.start >= live.stop) return (Range){0, 0};
    while (!is_live(bound, top, live.stop - 1, highest_in_column(rows, row, live.stop - 1 - left, size))) live.stop--;
    for (idx j = live.stop - 1; j >= live.start; j--) {
        idx value = highest_in_column(rows, row, j - left, size), raised = value + bound->early_insertion * j;
        if (raised > peak && is_live(bound, top, j, value)) peak = raised;
    }

    /* Going right by more columns than it goes down, a path pays for a gap and wastes letters of Y. */
    idx height = min(bottom, bound->row) - top, rows_left = bound->row - top - height;
    for (live.stop += height; live.stop <= target; live.stop += REACH_STEP) {
        idx value = peak + bound->best_pair * height - bound->early_insertion * (live.stop - height);
        idx columns = target - live.stop;
        idx loss = max(y_loss(bound, live.stop + bound->seed_length), (rows_left - columns) * bound->deletion);
        if (value + min(bound->best_pair * columns - loss, bound->best_pair * rows_left - bound->x_loss) < needed) break;
    }
    return (Range){live.start, min(live.stop, target + 1)};
}

/* An open hash table of the seeds. No seed has the hash 0, which marks a free slot. */
typedef struct { uint64_t hash; int32_t start; } Slot;

static const uint64_t MULTIPLIER = 0x9e3779b97f4a7c15;

static inline Slot *slot_for(Slot *slots, int bits, uint64_t hash) {
    uint64_t at = hash >> (64 - bits);
    while (slots[at].hash && slots[at].hash != (hash | 1)) at = (at + 1) & ((UINT64_C(1) << bits) - 1);
    return slots + at;
}

static inline uint8_t mark_of(uint64_t hash, int bits) { return (uint8_t)(1 << (hash >> (61 - bits) & 7)); }

static inline uint64_t hash_of(const uint16_t *letters, idx length) {
    uint64_t hash = 0;
    for (idx at = 0; at < length; at++) hash = (hash + letters[at]) * MULTIPLIER;
    return hash;
}

bool find_seeds(Codes x, Codes y, idx length, int32_t *out) {
    idx count = x.count / length;
    int bits = 2;
    while ((idx)1 << bits < 3 * count) bits++;
    Slot *slots = calloc((size_t)1 << bits, sizeof(Slot) + 1);
    if (!slots) return false;
    /* Most words of Y are no seed. Eight bits for each slot tell so, and stay in the cache where the slots do not. */
    uint8_t *marks = (uint8_t *)(slots + ((size_t)1 << bits));
    for (idx seed = 0; seed < count; seed++) {
        uint64_t hash = hash_of(x.at + seed * length, length);
        *slot_for(slots, bits, hash) = (Slot){hash | 1, ABSENT};
        marks[hash >> (64 - bits)] |= mark_of(hash, bits);
    }
    uint64_t hash = hash_of(y.at, min(length - 1, y.count)), weight_of_first = 1;
    for (idx at = 0; at < length; at++) weight_of_first *= MULTIPLIER;
    for (idx start = 0; start + length <= y.count; start++) {
        hash = (hash + y.at[start + length - 1]) * MULTIPLIER;
        if (marks[hash >> (64 - bits)] & mark_of(hash, bits)) {
            Slot *slot = slot_for(slots, bits, hash);
            if (slot->hash) slot->start = slot->start == ABSENT ? (int32_t)start : REPEATED;
        }
        hash -= y.at[start] * weight_of_first;
    }
    for (idx seed = 0; seed < count; seed++)
        out[seed] = slot_for(slots, bits, hash_of(x.at + seed * length, length))->start;
    free(slots);
    return true;
}

void sum_seed_losses(Numbers starts, int32_t price, int32_t *out) {
    for (idx seed = starts.count, absent = 0; seed-- > 0;) {
        absent += starts.at[seed] == ABSENT;
        out[seed] = (int32_t)(max(0, absent - FREE_SEEDS) * price);
    }
}

/* By patience sorting. */
idx chain_seeds(Numbers starts, idx spacing, int32_t *out) {
    int32_t *before = malloc((size_t)(starts.count + 1) * sizeof *before); /* [seed]: the one before it in its chain */
    if (!before) return -1;
    idx longest = 0; /* until the end, out[k] is the seed in the lowest column that ends a chain of k + 1 */
    for (idx first = 0; first < starts.count; first += spacing) {
        idx seed = first, stop = min(first + spacing, starts.count), low = 0;
        while (seed < stop && starts.at[seed] < 0) seed++;
        if (seed == stop) continue;
        for (idx high = longest; low < high;) {
            idx middle = (low + high) / 2;
            if (starts.at[out[middle]] < starts.at[seed]) low = middle + 1;
            else high = middle;
        }
        before[seed] = low ? out[low - 1] : -1;
        out[low] = (int32_t)seed;
        longest = max(longest, low + 1);
    }
    for (idx at = longest - 1; at > 0; at--) out[at - 1] = before[out[at]];
    free(before);
    return longest;
}
