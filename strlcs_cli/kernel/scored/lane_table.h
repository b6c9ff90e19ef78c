/* Gotoh's recurrence with one Y in each lane, for the score alone. Included by routines.h.
 *
 * All Y end in the last column, so a shorter one starts further right. The columns before it score 0 against any
 * letter, and so go on holding what lies outside the table: 0 where an alignment may start, and otherwise UNREACHED.
 */

enum { SHORT_LANES = sizeof(vec) / 2, UNREACHED = -30000 };

typedef struct { vec best, down; } LaneColumn;

typedef struct {
    const ScoredLaneInput *inputs;
    ScoredPair *pairs;
    idx count, width, outside;
    LaneColumn *row;
    vec *profiles; /* [code in X][column] */
} LaneGroup;

/* Which column of this lane's own table a column of the group is. It is negative before the lane's Y starts. */
INLINE idx own_column(const LaneGroup *group, idx lane, idx column) {
    return column + 1 - group->width + (lane < group->count ? group->pairs[lane].y.count : 0);
}

INLINE void fill_first_row(const LaneGroup *group) {
    const GotohInput *gotoh = &group->inputs->gotoh;
    for (idx column = 0; column < group->width; column++) {
        LaneColumn *cells = group->row + column;
        cells->best = (vec){0};
        for (idx lane = 0; gotoh->mode == GLOBAL && lane < SHORT_LANES; lane++) {
            idx j = own_column(group, lane, column);
            set_cell((char *)&cells->best, lane, j < 0 ? UNREACHED : j ? -gotoh->open - (j - 1) * gotoh->extend : 0, 2);
        }
        cells->down = minus(cells->best, everywhere(gotoh->open, 2), 2);
    }
}

INLINE void fill_lane_profile(const LaneGroup *group, idx code, vec *profile) {
    const int16_t *scores = group->inputs->scores + code * group->inputs->alphabet;
    memset(profile, 0, (size_t)group->width * sizeof(vec));
    for (idx lane = 0; lane < group->count; lane++) {
        Text y = group->pairs[lane].y;
        vec *first = profile + group->width - y.count;
        for (idx j = 0; j < y.count; j++) set_cell((char *)(first + j), lane, scores[code_at(group->inputs, y, j)], 2);
    }
}

/* Turns the row into the next one. Returns its highest cells if `is_local`, and otherwise its last. */
INLINE vec next_lane_row(const LaneGroup *group, const vec *profile, bool is_local) {
    const GotohInput *gotoh = &group->inputs->gotoh;
    const vec zero = {0}, open = everywhere(gotoh->open, 2), extend = everywhere(gotoh->extend, 2);
    vec diagonal = everywhere(group->outside, 2), right = minus(diagonal, open, 2), best = zero, peak = zero;
    LaneColumn *cells = group->row, *stop = cells + group->width;
    _Pragma("GCC unroll 4") for (; cells < stop; cells++) {
        vec entered = higher(plus(diagonal, *profile++, 2), cells->down, 2);
        if (is_local) entered = higher(entered, zero, 2);
        best = higher(entered, right, 2);
        if (is_local) peak = higher(peak, entered, 2);
        vec opened = minus(best, open, 2);
        diagonal = cells->best;
        *cells = (LaneColumn){best, higher(minus(cells->down, extend, 2), opened, 2)};
        right = higher(minus(right, extend, 2), opened, 2);
    }
    return is_local ? peak : best;
}

INLINE void offer_lane_ends(const LaneGroup *group, vec scores, idx i) {
    for (idx lane = 0; lane < group->count; lane++) {
        ScoredPair *pair = group->pairs + lane;
        idx score = cell((const char *)&scores, lane, 2);
        if (score > pair->score) pair->score = score, pair->end_rows.start = i;
        if (score == pair->score) pair->end_rows.stop = i + 1;
    }
}

INLINE bool score_group(Job *job, const LaneGroup *group) {
    const GotohInput *gotoh = &group->inputs->gotoh;
    bool has_profile[256] = {false};
    vec ends = {0}, highest = {0};
    fill_first_row(group);
    for (idx lane = 0; lane < group->count; lane++) group->pairs[lane].score = group->outside - 1;
    if (gotoh->mode != GLOBAL) offer_lane_ends(group, ends, 0);
    for (idx i = 1; i <= gotoh->x.count; i++) {
        idx code = gotoh->x.at[i - 1];
        vec *profile = group->profiles + code * group->width;
        if (!has_profile[code]) fill_lane_profile(group, code, profile);
        has_profile[code] = true;
        ends = gotoh->mode == LOCAL ? next_lane_row(group, profile, true) : next_lane_row(group, profile, false);
        if (gotoh->mode != GLOBAL && any_above(minus(ends, highest, 2), -1, 2)) offer_lane_ends(group, ends, i);
        highest = higher(highest, ends, 2);
        job->work += 1 + group->width / 16; /* a report has to wait for the GIL, so there are only some twenty a second */
        if (!may_continue(job)) return false;
    }
    for (idx column = 0; gotoh->mode == SEMIGLOBAL && column < group->width; column++)
        ends = higher(ends, group->row[column].best, 2);
    offer_lane_ends(group, ends, gotoh->x.count);
    for (idx lane = 0; gotoh->mode == GLOBAL && lane < group->count; lane++) group->pairs[lane].end_rows.start = 0;
    return true;
}

/* X must not be empty. The pairs should be sorted by length, since a group costs as much as its longest Y. */
ROUTINE bool score_lanes(Job *job, const ScoredLaneInput *inputs, ScoredPair *pairs, idx count) {
    Buffer scratch = {0};
    bool is_fine = true;
    for (idx first = 0; is_fine && first < count; first += SHORT_LANES) {
        LaneGroup group = {.inputs = inputs, .pairs = pairs + first, .count = min(SHORT_LANES, count - first)};
        group.outside = inputs->gotoh.mode == GLOBAL ? UNREACHED : 0;
        for (idx lane = 0; lane < group.count; lane++) group.width = max(group.width, group.pairs[lane].y.count + 1);
        if (!reserve(&scratch, 63 + (inputs->alphabet + 2) * group.width * (idx)sizeof(vec))) return false;
        group.row = on_cache_line(scratch.data);
        group.profiles = (vec *)(group.row + group.width);
        is_fine = score_group(job, &group);
    }
    free(scratch.data);
    return is_fine;
}
