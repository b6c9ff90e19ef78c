#include "scored/band.h"

enum { REACH_STEP = 16 };

static inline idx y_loss(const Goal *goal, idx j) {
    idx seed = goal->y_losses.count ? (j + goal->seed_length - 1) / goal->seed_length : 0;
    return seed < goal->y_losses.count ? goal->y_losses.at[seed] : 0;
}

/* The most that a path can gain on its way from column j, `rows` above the goal. It leaves `y_losses` out. */
static inline idx most_gain(const Goal *goal, idx rows, idx j) {
    idx columns = goal->end.at.j - j;
    idx gaps = rows > columns ? (rows - columns) * goal->deletion : (columns - rows) * goal->insertion;
    return min(goal->best_pair * min(rows, columns) - gaps, goal->best_pair * rows - goal->x_loss);
}

static inline idx highest_in_column(const Rows *rows, const char *row, idx at, int size) {
    idx highest = 0;
    for (idx layer = 0; layer < rows->layers; layer++) {
        const char *cell = row + layer * rows->blocks * STRIPE_BYTES + at * size;
        highest = max(highest, size == 2 ? *(const int16_t *)cell : size == 4 ? *(const int32_t *)cell : *(const int64_t *)cell);
    }
    return highest;
}

Range find_live_columns(const Rows *rows, int size, const Goal *goal, idx bottom) {
    const char *row = rows->data + (rows->positions.count - 1) * rows->layers * rows->blocks * STRIPE_BYTES;
    idx left = rows->first_block * STRIPE_BYTES / size, right = left + rows->blocks * STRIPE_BYTES / size;
    idx top = last_position(rows), target = goal->end.at.j, needed = goal->end.at.value, peak = 0;
    Range live = {0, 0};
    for (idx j = left; j < min(right, goal->last_source + 1); j++) {
        idx value = highest_in_column(rows, row, j - left, size);
        if (value + most_gain(goal, goal->end.row - top, j) < needed) continue;
        if (value + goal->best_pair * (target - j) - y_loss(goal, j) < needed) continue;
        live = (Range){live.stop ? live.start : j, j + 1};
        peak = max(peak, value + goal->early_insertion * j);
    }
    if (!live.stop) return live;

    /* Going right by more columns than it goes down, a path pays for a gap and wastes letters of Y. */
    idx height = min(bottom, goal->end.row) - top, rows_left = goal->end.row - top - height;
    for (live.stop += height; live.stop <= target; live.stop += REACH_STEP) {
        idx value = peak + goal->best_pair * height - goal->early_insertion * (live.stop - height);
        idx columns = target - live.stop;
        idx loss = max(y_loss(goal, live.stop + goal->seed_length), (rows_left - columns) * goal->deletion);
        if (value + min(goal->best_pair * columns - loss, goal->best_pair * rows_left - goal->x_loss) < needed) break;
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

static inline uint64_t hash_of(const uint16_t *letters, idx length) {
    uint64_t hash = 0;
    for (idx at = 0; at < length; at++) hash = (hash + letters[at]) * MULTIPLIER;
    return hash;
}

bool find_seeds(Codes x, Codes y, idx length, int32_t *out) {
    idx count = x.count / length;
    int bits = 2;
    while ((idx)1 << bits < 3 * count) bits++;
    Slot *slots = calloc((size_t)1 << bits, sizeof(Slot));
    if (!slots) return false;
    for (idx seed = 0; seed < count; seed++) {
        uint64_t hash = hash_of(x.at + seed * length, length);
        *slot_for(slots, bits, hash) = (Slot){hash | 1, ABSENT};
    }
    uint64_t hash = hash_of(y.at, min(length - 1, y.count)), weight_of_first = 1;
    for (idx at = 0; at < length; at++) weight_of_first *= MULTIPLIER;
    for (idx start = 0; start + length <= y.count; start++) {
        hash = (hash + y.at[start + length - 1]) * MULTIPLIER;
        Slot *slot = slot_for(slots, bits, hash);
        if (slot->hash) slot->start = slot->start == ABSENT ? (int32_t)start : REPEATED;
        hash -= y.at[start] * weight_of_first;
    }
    for (idx seed = 0; seed < count; seed++)
        out[seed] = slot_for(slots, bits, hash_of(x.at + seed * length, length))->start;
    free(slots);
    return true;
}
