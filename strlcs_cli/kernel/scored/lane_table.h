/* Gotoh's recurrence with one pair in each lane, for the score alone. Included by routines.h.
 *
 * The pairs share their X or their Y. All Y end in the last column, so a shorter one starts further right. The columns
 * before it score 0 against any letter, and so go on holding what lies outside the table: 0 where an alignment may
 * start, and otherwise UNREACHED. All X start in the first row, and a lane is ignored once its X has ended.
 *
 * Most local scores in a search are low. So those are first tried in 8-bit cells, with twice the lanes, as in SWIPE.
 */

enum { UNREACHED = -30000, WIDEST_SPAN = 28000, LARGEST_NARROW_STEP = 32 };
enum { FEWEST_LANES = 4 }; /* fewer pairs are scored sooner one by one */

typedef struct { vec best, down; } LaneColumn;

typedef struct {
    const ShortPairInput *inputs;
    ShortPair *pairs[sizeof(vec)];
    idx count, width, outside;
    LaneColumn *row;
    vec *scores; /* for a shared X, [code in X][column], and at NO_LETTER the codes of Y; else [code in Y] for one row */
    uint8_t *y_codes;       /* [column] for a shared Y, and otherwise NULL */
    const char *table;      /* the scores as cells, [code of the shared sequence][code of the other] */
    bool has[LETTER_CODES]; /* the codes of a shared Y, or those that a shared X has had so far */
} LaneGroup;

/* No cell is lower than by gaps alone, or higher than by the best pairs alone. */
INLINE bool fits_a_lane(const ShortPairInput *inputs, const ShortPair *pair) {
    const GotohInput *gotoh = &inputs->gotoh;
    idx n = pair->x.count, m = pair->y.count;
    idx gaps = gotoh->mode == GLOBAL ? n + m : gotoh->mode == SEMIGLOBAL ? m : 0;
    return 2 * gotoh->open + gotoh->extend * gaps + inputs->best_pair * min(n, m) <= WIDEST_SPAN;
}

INLINE vec scores_against(const LaneGroup *group, idx code, vec codes, int size) {
    const void *scores = group->table + code * LETTER_CODES * size;
    return size == 1 ? look_up_8(scores, codes) : look_up_16(scores, codes);
}

INLINE void fill_first_row(const LaneGroup *group, int size) {
    const GotohInput *gotoh = &group->inputs->gotoh;
    for (idx column = 0; column < group->width; column++) {
        LaneColumn *cells = group->row + column;
        cells->best = (vec){0};
        for (idx lane = 0; gotoh->mode == GLOBAL && lane < group->count; lane++) {
            idx j = column + 1 - group->width + group->pairs[lane]->y.count;
            set_cell((char *)&cells->best, lane, j < 0 ? UNREACHED : j ? -gotoh->open - (j - 1) * gotoh->extend : 0, size);
        }
        cells->down = minus(cells->best, everywhere(gotoh->open, size), size);
    }
}

INLINE void encode_ys(LaneGroup *group, int size) {
    if (group->y_codes) {
        for (idx column = 0; column < group->width; column++) {
            idx code = column ? code_at(group->inputs, group->pairs[0]->y, column - 1) : NO_LETTER;
            group->y_codes[column] = (uint8_t)code, group->has[code] = true;
        }
        return;
    }
    vec *codes = group->scores + NO_LETTER * group->width;
    for (idx column = 0; column < group->width; column++) codes[column] = everywhere(NO_LETTER, size);
    for (idx lane = 0; lane < group->count; lane++) {
        Text y = group->pairs[lane]->y;
        for (idx j = 0; j < y.count; j++)
            set_cell((char *)(codes + group->width - y.count + j), lane, code_at(group->inputs, y, j), size);
    }
}

INLINE const vec *scores_for_shared_x(LaneGroup *group, idx i, int size) {
    idx code = code_at(group->inputs, group->pairs[0]->x, i - 1);
    vec *profile = group->scores + code * group->width, *codes = group->scores + NO_LETTER * group->width;
    for (idx column = 0; !group->has[code] && column < group->width; column++)
        profile[column] = scores_against(group, code, codes[column], size);
    group->has[code] = true;
    return profile;
}

INLINE const vec *scores_for_shared_y(const LaneGroup *group, idx i, int size) {
    vec codes = everywhere(NO_LETTER, size);
    for (idx lane = 0; lane < group->count; lane++)
        if (i <= group->pairs[lane]->x.count)
            set_cell((char *)&codes, lane, code_at(group->inputs, group->pairs[lane]->x, i - 1), size);
    for (idx code = 0; code < LETTER_CODES; code++)
        if (group->has[code]) group->scores[code] = scores_against(group, code, codes, size);
    return group->scores;
}

/* Turns the row into the next one. Returns its highest cells if `is_local`, and otherwise its last. */
INLINE vec next_lane_row(const LaneGroup *group, const vec *scores, bool shares_y, bool is_local, int size) {
    const GotohInput *gotoh = &group->inputs->gotoh;
    const vec zero = {0}, open = everywhere(gotoh->open, size), extend = everywhere(gotoh->extend, size);
    vec diagonal = everywhere(group->outside, size), right = minus(diagonal, open, size), best = zero, peak = zero;
    LaneColumn *cells = group->row, *stop = cells + group->width;
    const uint8_t *codes = group->y_codes;
    _Pragma("GCC unroll 4") for (; cells < stop; cells++) {
        vec entered = higher(plus(diagonal, shares_y ? scores[*codes++] : *scores++, size), cells->down, size);
        if (is_local) entered = higher(entered, zero, size);
        best = higher(entered, right, size);
        if (is_local) peak = higher(peak, entered, size);
        vec opened = minus(best, open, size);
        diagonal = cells->best;
        *cells = (LaneColumn){best, higher(minus(cells->down, extend, size), opened, size)};
        right = higher(minus(right, extend, size), opened, size);
    }
    return is_local ? peak : best;
}

INLINE vec fill_lane_row(LaneGroup *group, idx i, int size) {
    bool is_local = size == 1 || group->inputs->gotoh.mode == LOCAL;
    const vec *scores = group->y_codes ? scores_for_shared_y(group, i, size) : scores_for_shared_x(group, i, size);
    if (is_local && group->y_codes) return next_lane_row(group, scores, true, true, size);
    if (is_local) return next_lane_row(group, scores, false, true, size);
    if (group->y_codes) return next_lane_row(group, scores, true, false, size);
    return next_lane_row(group, scores, false, false, size);
}

INLINE void offer_lane_ends(const LaneGroup *group, Range lanes, vec scores, idx i, int size) {
    for (idx lane = lanes.start; lane < lanes.stop; lane++) {
        ShortPair *pair = group->pairs[lane];
        idx score = cell((const char *)&scores, lane, size);
        if (score > pair->path.score) pair->path.score = score, pair->end_rows.start = i;
        if (score == pair->path.score) pair->end_rows.stop = i + 1;
    }
}

INLINE bool score_group(Job *job, LaneGroup *group, int size) {
    int mode = group->inputs->gotoh.mode;
    idx highest_safe = size == 1 ? INT8_MAX - group->inputs->best_pair : INT16_MAX; /* the next row cannot overflow */
    vec highest = {0};
    Range open = {0, group->count}; /* the lanes whose X goes on */
    fill_first_row(group, size);
    encode_ys(group, size);
    if (mode != GLOBAL) offer_lane_ends(group, open, highest, 0, size);
    for (idx i = 1; open.start < open.stop; i++) {
        vec ends = fill_lane_row(group, i, size);
        if (mode != GLOBAL && any_above(minus(ends, highest, size), -1, size)) offer_lane_ends(group, open, ends, i, size);
        highest = higher(highest, ends, size);
        Range ended = {open.start, open.start};
        while (ended.stop < open.stop && group->pairs[ended.stop]->x.count == i) open.start = ++ended.stop;
        for (idx column = 0; ended.start < ended.stop && mode == SEMIGLOBAL && column < group->width; column++)
            ends = higher(ends, group->row[column].best, size);
        offer_lane_ends(group, ended, ends, i, size);
        while (open.start < open.stop && group->pairs[open.start]->path.score > highest_safe) open.start++;
        job->work += 1 + group->width / 16; /* a report has to wait for the GIL, so there are only some twenty a second */
        if (!may_continue(job)) return false;
    }
    for (ShortPair **pair = group->pairs; pair < group->pairs + group->count; pair++) {
        if (mode == GLOBAL) (*pair)->end_rows.start = 0;
        if ((*pair)->path.score > highest_safe) (*pair)->path.score = NO_SCORE;
    }
    return true;
}

INLINE bool score_unscored(Job *job, const ShortPairInput *inputs, ShortPair *pairs, idx count, bool shares_y, int size) {
    int16_t table[LETTER_CODES * LETTER_CODES];
    for (idx at = 0; at < LETTER_CODES * LETTER_CODES; at++)
        set_cell((char *)table, at, inputs->scores[shares_y ? at % LETTER_CODES * LETTER_CODES + at / LETTER_CODES : at], size);
    Buffer scratch = {0};
    bool is_fine = true;
    for (ShortPair *next = pairs; is_fine && next < pairs + count;) {
        LaneGroup group = {.inputs = inputs, .table = (char *)table, .outside = inputs->gotoh.mode == GLOBAL ? UNREACHED : 0};
        for (; next < pairs + count && group.count * size < (idx)sizeof(vec); next++)
            if (next->path.score == NO_SCORE && (size == 1 || fits_a_lane(inputs, next)))
                group.pairs[group.count++] = next, group.width = next->y.count + 1;
        if (group.count < FEWEST_LANES) break;
        idx vectors = 2 * group.width + LETTER_CODES * (shares_y ? 1 : group.width);
        if (!reserve(&scratch, 63 + vectors * (idx)sizeof(vec) + group.width)) return false;
        group.row = on_cache_line(scratch.data);
        group.scores = (vec *)(group.row + group.width);
        group.y_codes = shares_y ? (uint8_t *)((vec *)group.row + vectors) : NULL;
        is_fine = score_group(job, &group, size);
    }
    free(scratch.data);
    return is_fine;
}

/* The pairs must be sorted by the length of what they do not share. Those that get no lane keep NO_SCORE. */
ROUTINE bool score_lanes(Job *job, const ShortPairInput *inputs, ShortPair *pairs, idx count, bool shares_y) {
    bool tries_narrow = inputs->gotoh.mode == LOCAL && max(inputs->best_pair, inputs->costliest_step) <= LARGEST_NARROW_STEP
                     && 2 * count > (idx)sizeof(vec);
    return (!tries_narrow || score_unscored(job, inputs, pairs, count, shares_y, 1))
        && score_unscored(job, inputs, pairs, count, shares_y, 2);
}
