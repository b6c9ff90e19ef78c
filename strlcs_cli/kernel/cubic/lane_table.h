/* The paper's problem for one X and several short Y, one Y in each lane of a vector. Included by routines.h.
 *
 * Vector w of a layer holds columns 64w to 64w + 63 of every Y. So no lane idles when Y is short, and a carry goes
 * from one vector to the next, never across one.
 */

typedef int16_t lane_values __attribute__((vector_size(2 * LANES), aligned(2)));

typedef int64_t lane_numbers __attribute__((vector_size(sizeof(vec))));

enum { ROWS_BETWEEN_PRUNINGS = 32, SOLO_LAYERS = 32 };

/* Row i of the table, for every lane. Only the words from `first` to `stop` are computed, and `bases` has each layer's
 * value where they start. */
typedef struct {
    const vec *masks; /* [letter][word] */
    vec *bits, *bases;
    const uint8_t *q_accepts;
    Codes x;
    idx alphabet, layers, words, first, stop, i;
    lane_numbers lower_bounds;
    const int16_t *x_ahead; /* [letters of X left]: the most that they can add */
    const vec *y_ahead;     /* [word]: the most that the letters of Y from its start on can add */
    const vec *y_aheads;    /* [direction][word]: where `y_ahead` points */
} LaneTable;

/* A row as the join reads it: for each layer `count` words and a level one, and the value before each. */
typedef struct { vec *bits; lane_values *values; idx first, count; } LaneRow;

/* In each lane, the number of zero bits. */
INLINE vec rises_in(vec bits) {
    vec count = ~bits - (~bits >> 1 & EVERY_BYTE(0x55));
    count = (count & EVERY_BYTE(0x33)) + (count >> 2 & EVERY_BYTE(0x33));
    count = (count + (count >> 4)) & EVERY_BYTE(0x0f);
    count += count >> 8;
    count += count >> 16;
    return (count + (count >> 32)) & 0x7f;
}

/* step_block of recurrence.h, for one word of each lane. Returns the carries. */
INLINE vec step_word(vec *bits, vec match, vec carry) {
    vec r = *bits, u = r & match, sum = r + u + carry;
    *bits = sum | (r ^ u);
    return (u | (r & ~sum)) >> 63;
}

INLINE bool any(lane_numbers each) {
    int64_t all = 0;
    for (int lane = 0; lane < LANES; lane++) all |= each[lane];
    return all;
}

/* Keep the words where some lane could still reach its lower bound, if it gained the single-sequence bound of what lies ahead.
 * No layer is higher than the top one, so that alone is read. */
INLINE void prune(LaneTable *table, idx i) {
    const vec *top = table->bits + (table->layers - 1) * table->words;
    lane_numbers short_by = table->lower_bounds - (lane_numbers)table->bases[table->layers - 1];
    for (idx w = table->first; w < table->words; w++) {
        short_by -= (lane_numbers)rises_in(top[w]);
        lane_numbers x_suffices = short_by <= (int64_t)table->x_ahead[table->x.count - i];
        lane_numbers y_left = (lane_numbers)table->y_ahead[w];
        if (w == table->first && w < table->stop && !any(x_suffices & (short_by <= y_left))) {
            for (idx k = 0; k < table->layers; k++) table->bases[k] += rises_in(table->bits[k * table->words + w]);
            table->first++;
        }
        if (w >= table->stop && !any(short_by - ROWS_BETWEEN_PRUNINGS <= y_left)) break;
        table->stop = max(table->stop, w + 1);
    }
}

INLINE void step_lanes(LaneTable *table, idx stop_row) {
    const idx words = table->words, layers = table->layers, alphabet = table->alphabet;
    for (idx i = table->i; i < stop_row; i++) {
        if (i % ROWS_BETWEEN_PRUNINGS == 0) prune(table, i);
        const idx first = table->first, stop = table->stop;
        const vec *match = table->masks + table->x.at[i] * words, *bases = table->bases;
        const uint8_t *accepts = table->q_accepts + table->x.at[i];
        for (idx k = layers - 1; k >= 0; k--) {
            vec *bits = table->bits + k * words, carry = {0};
            if (!accepts[k * alphabet]) {
                for (idx w = first; w < stop; w++) carry = step_word(bits + w, match[w], carry);
            } else if (k > 0) {
                vec gap = bases[k] - bases[k - 1];
                for (idx w = first; w < stop; w++) {
                    Changes sums = sum_changes(bits[w], bits[w - words]);
                    carry = step_word(bits + w, match[w] & zeros_of_gap(sums, gap), carry);
                    gap += sums.lane;
                }
            }
        }
    }
    table->i = stop_row;
}

INLINE void start_lanes(LaneTable *table, const LaneX *x, const vec *masks, int direction, idx layers) {
    table->masks = masks + direction * table->alphabet * table->words;
    table->x = x->sequence.codes[direction];
    table->q_accepts = x->inputs->q_accepts[direction];
    table->x_ahead = x->sequence.single_bounds[!direction];
    table->y_ahead = table->y_aheads + direction * table->words;
    table->layers = layers;
    table->first = table->stop = table->i = 0;
    memset(table->bits, 0xff, (size_t)(layers * table->words) * sizeof(vec));
    memset(table->bases, 0, (size_t)layers * sizeof(vec));
}

INLINE vec top_corner(const LaneTable *table) {
    vec value = table->bases[table->layers - 1];
    for (idx w = table->first; w < table->stop; w++)
        value += rises_in(table->bits[(table->layers - 1) * table->words + w]);
    return value;
}

/* Copies the table's current row. The copy takes its memory from where the row before it ends. */
INLINE void keep_row(const LaneTable *table, LaneRow *row) {
    row->first = table->first;
    row->count = max(0, table->stop - table->first);
    row->bits = on_cache_line((char *)(row[-1].values + table->layers * (row[-1].count + 1)));
    row->values = (lane_values *)(row->bits + table->layers * (row->count + 1));
    for (idx k = 0; k < table->layers; k++) {
        vec value = table->bases[k], *bits = row->bits + k * (row->count + 1);
        lane_values *values = row->values + k * (row->count + 1);
        for (idx w = 0; w < row->count; w++) {
            values[w] = __builtin_convertvector(value, lane_values);
            bits[w] = table->bits[k * table->words + row->first + w];
            value += rises_in(bits[w]);
        }
        values[row->count] = __builtin_convertvector(value, lane_values);
        bits[row->count] = ~(vec){0};
    }
}

/* The column must not lie left of the row. */
INLINE idx lane_value(const LaneRow *row, idx k, idx lane, idx column) {
    idx at = k * (row->count + 1) + min((idx)((size_t)column / 64) - row->first, row->count);
    return row->values[at][lane] + count_bits(~row->bits[at][lane] & ((UINT64_C(1) << (size_t)column % 64) - 1));
}

/* join_row of search.h, for one lane. From column `tied` on, a split must exceed the lower bound. */
INLINE Split join_lane(const LaneRow *v, const LaneRow *h, const LaneInput *inputs, const LaneY *y, idx lane,
                       idx lower_bound, idx tied) {
    Split best = {.j = tied, .k = -1};
    const int32_t *ends = y->sequence.windows.ends;
    idx m = y->sequence.codes[0].count, last_end = m - 64 * h->first;
    for (idx k = 0; k < inputs->layers; k++) {
        idx r = inputs->layer_after_p.at[k], highest = v->values[k * (v->count + 1) + v->count][lane];
        if (r < 0) continue;
        /* No column rises by more than one, so the first worth a look is known before any is read. */
        idx need = lower_bound - h->values[r * (h->count + 1) + h->count][lane];
        idx j = 64 * v->first + max(0, need - v->values[k * (v->count + 1)][lane]);
        while (need <= highest && j < m) {
            if (ends[j] < 0) j = -ends[j];
            if (j >= m || ends[j] > last_end) break;
            idx prefix = lane_value(v, k, lane, j), suffix = lane_value(h, r, lane, m - ends[j]);
            bool tie_loses = j >= best.j;
            if (prefix + suffix >= lower_bound + tie_loses) {
                best = (Split){0, j, k, prefix, suffix};
                lower_bound = prefix + suffix;
                tie_loses = true;
            }
            need = lower_bound + tie_loses - suffix;
            j += need - prefix;
        }
    }
    return best;
}

/* Whether a lane's pair can have a solution that reaches its minimum. */
INLINE bool is_open(const LaneX *x, const LaneY *y) {
    bool holds_p = !x->inputs->p.count || (x->sequence.windows.start_count && y->sequence.windows.start_count);
    return holds_p && y->result.plain >= y->minimum;
}

/* Joins the rows of v at some starts that share an end with the row of h there, and keeps any better solution.
 * The last of those starts is never worse, but an earlier one wins a tie: when swapped, only in the same column. */
INLINE void improve_lane(const LaneRow *befores, Numbers starts, const LaneRow *after, const LaneX *x, LaneY *y,
                         idx lane) {
    const LaneInput *inputs = x->inputs;
    bool may_tie = x->is_swapped && y->result.length >= y->lower_bound;
    idx lower_bound = max(y->lower_bound, y->result.length + !may_tie) - inputs->p.count;
    idx tied = may_tie ? y->result.j : PTRDIFF_MAX;
    for (idx row = starts.count - 1; row >= 0; row--) {
        Split found = join_lane(befores + row, after, inputs, y, lane, lower_bound, tied);
        if (found.k < 0) break;
        lower_bound = found.prefix + found.suffix;
        if (x->is_swapped) tied = found.j + 1;
        y->result = (LaneResult){y->result.plain, lower_bound + inputs->p.count, starts.at[row], found.j, found.k,
                                 found.prefix};
    }
}

/* Whether no later row can give a better split, once the rows so far have reached `peak`. When swapped, one could tie
 * in an earlier column, unless those are out of the band. */
INLINE bool is_finished(const LaneTable *table, const LaneX *x, const LaneY *y, idx peak) {
    return y->result.length == peak && (!x->is_swapped || y->result.j <= 64 * table->first);
}

/* Keeps h at every end of P, then walks down v, joining each run of starts that share an end. */
INLINE void join_lanes(LaneTable *table, const LaneX *x, const vec *masks, LaneRow *rows, LaneY *ys, idx count,
                       bool is_first_try) {
    const LaneInput *inputs = x->inputs;
    const WindowList windows = x->sequence.windows;
    for (idx lane = 0; lane < LANES; lane++)
        table->lower_bounds[lane] = lane < count && is_open(x, ys + lane) ? ys[lane].lower_bound : INT32_MAX;
    start_lanes(table, x, masks, 1, inputs->layers);
    for (idx row = 0; row < windows.row_count; row++) {
        step_lanes(table, windows.rows_after[row]);
        keep_row(table, rows + row);
    }
    step_lanes(table, table->x.count);
    vec peak = top_corner(table); /* the best length without P, which no split can beat */

    unsigned unfinished = 0; /* a bit for each lane */
    for (idx lane = 0; lane < count; lane++) {
        LaneY *y = ys + lane;
        y->result = (LaneResult){y->result.plain, inputs->p.count ? -1 : (idx)peak[lane], 0, 0, 0, 0};
        if (!inputs->p.count || !is_open(x, y)) continue;
        if (is_first_try) y->lower_bound = max(y->lower_bound, (idx)peak[lane] - USUAL_COST_OF_P * inputs->p.count);
        table->lower_bounds[lane] = y->lower_bound;
        unfinished |= 1u << lane;
    }
    start_lanes(table, x, masks, 0, inputs->layers);
    LaneRow *befores = rows + windows.row_count, *after = befores;
    for (idx next = 0; unfinished && after-- > rows;) {
        Numbers starts = {windows.starts + next, 0};
        for (; next < windows.start_count && windows.ends[windows.starts[next]] == windows.ends[*starts.at]; next++) {
            step_lanes(table, windows.starts[next]);
            keep_row(table, befores + starts.count++);
        }
        for (idx lane = 0; lane < count; lane++) {
            if (!(unfinished >> lane & 1)) continue;
            improve_lane(befores, starts, after, x, ys + lane, lane);
            if (is_finished(table, x, ys + lane, (idx)peak[lane])) unfinished ^= 1u << lane;
        }
    }
}

/* For each prefix, a length that its subsequences without Q cannot exceed. Cell k of the vectors holds the letters that
 * layer k has lost. A layer whose place accepts a letter loses it, unless the layer below has lost no more. With over
 * SOLO_LAYERS layers, the bound is the length of the prefix itself. */
ROUTINE void single_lengths(const LaneInput *inputs, Codes codes, int direction, int16_t *out) {
    enum { CELLS = sizeof(vec) / 2, PARTS = SOLO_LAYERS / CELLS };
    idx layers = inputs->layers, parts = (layers + CELLS - 1) / CELLS;
    for (idx at = 0; at <= codes.count; at++) out[at] = (int16_t)at;
    if (layers > SOLO_LAYERS) return;
    cells_16 accepts[MAX_LANE_ALPHABET][PARTS] = {{{0}}}, losses[PARTS] = {{0}};
    for (idx k = 0; k < layers; k++)
        for (idx code = 0; code < inputs->alphabet; code++)
            accepts[code][k / CELLS][k % CELLS] = inputs->q_accepts[direction][k * inputs->alphabet + code];
    for (idx at = 0; at < codes.count; at++) {
        cells_16 first = {INT16_MAX}, top = {0};
        UNROLLED for (idx part = 0; part < PARTS; part++) {
            if (part >= parts) break;
            cells_16 below = (cells_16)moved_right((vec)losses[part], 2) | first;
            first = (cells_16){losses[part][CELLS - 1]};
            top = losses[part] += accepts[codes.at[at]][part] & (losses[part] < below);
        }
        out[at + 1] -= top[(layers - 1) % CELLS];
    }
}

/* The rows that a join keeps, or NULL if they need more memory than there is. */
INLINE LaneRow *make_rows(const LaneX *x, idx words, Buffer *buffer) {
    idx kept = 1 + x->sequence.windows.row_count + x->most_sharing_an_end, cells = x->inputs->layers * (words + 1);
    idx size = kept * (64 + cells * (idx)(sizeof(vec) + sizeof(lane_values)) + (idx)sizeof(LaneRow));
    if (size > x->inputs->max_bytes || !reserve(buffer, size)) return NULL;
    LaneRow *rows = (LaneRow *)buffer->data;
    rows[0] = (LaneRow){.values = (lane_values *)(rows + kept), .count = -1}; /* of no size, to precede the first */
    return rows + 1;
}

/* Puts one direction of a Y into its lane of the masks, and of the single-sequence bounds ahead of each word. */
INLINE void load_lane(const LaneSequence *y, int direction, idx lane, idx words, vec *masks, vec *y_ahead) {
    Codes codes = y->codes[direction];
    for (size_t j = 0; j < (size_t)codes.count; j++)
        ((uint64_t *)(masks + codes.at[j] * words + j / 64))[lane] |= UINT64_C(1) << j % 64;
    for (idx w = 0; w < words; w++) y_ahead[w][lane] = (uint64_t)y->single_bounds[!direction][max(0, codes.count - 64 * w)];
}

/* A guess that is nearly always safe: Q costs the plain LCS the share that it costs X or Y alone. */
INLINE idx guess_lower_bound(const LaneX *x, const LaneY *y) {
    idx n = x->sequence.codes[0].count, m = y->sequence.codes[0].count, plain = y->result.plain;
    idx by_x = plain * x->sequence.single_bounds[0][n] / max(n, 1), by_y = plain * y->sequence.single_bounds[0][m] / max(m, 1);
    idx guess = max(0, min(by_x, by_y) - USUAL_COST_OF_P * x->inputs->p.count);
    return x->inputs->layers > SOLO_LAYERS ? guess * 3 / 4 : guess;
}

ROUTINE bool solve_lanes(const LaneX *x, LaneY *ys, idx count, Buffer *buffer) {
    const LaneInput *inputs = x->inputs;
    idx n = x->sequence.codes[0].count, words = 1, alphabet = inputs->alphabet;
    for (LaneY *y = ys; y < ys + count; y++) words = max(words, (y->sequence.codes[0].count + 63) / 64);
    LaneRow *rows = make_rows(x, words, buffer);
    idx vectors = 1 + 2 * (alphabet + 1) * words + inputs->layers * (words + 1);
    char *scratch = rows ? calloc((size_t)vectors, max(64, sizeof(vec))) : NULL;
    if (!scratch) return false;
    vec *masks = on_cache_line(scratch), *bits = masks + 2 * alphabet * words;
    vec *y_aheads = bits + inputs->layers * (words + 1);
    for (idx lane = 0; lane < count; lane++)
        for (int direction = 0; direction < 2; direction++)
            load_lane(&ys[lane].sequence, direction, lane, words, masks + direction * alphabet * words,
                      y_aheads + direction * words);

    LaneTable table = {.bits = bits, .bases = bits + inputs->layers * words, .alphabet = alphabet, .words = words};
    table.y_aheads = y_aheads;
    start_lanes(&table, x, masks, 0, 1);
    table.q_accepts = ACCEPTS_NOTHING;
    step_lanes(&table, n);
    vec plain = top_corner(&table);

    bool is_proved = true;
    for (idx lane = 0; lane < count; lane++) {
        LaneY *y = ys + lane;
        y->result = (LaneResult){.plain = (idx)plain[lane], .length = -1};
        y->lower_bound = max(y->minimum, guess_lower_bound(x, y));
        is_proved &= !is_open(x, y);
    }
    /* A lane that falls short of its guess is searched again, down to its minimum. */
    for (bool is_first_try = true; !is_proved; is_first_try = false) {
        join_lanes(&table, x, masks, rows, ys, count, is_first_try);
        is_proved = true;
        for (LaneY *y = ys; y < ys + count; y++) {
            if (!is_open(x, y) || y->lower_bound == y->minimum || y->result.length >= y->lower_bound) continue;
            y->lower_bound = y->minimum;
            is_proved = false;
        }
    }
    for (LaneY *y = ys; y < ys + count; y++)
        if (y->result.length < y->minimum) y->result = (LaneResult){y->result.plain, y->minimum - 1, 0, 0, 0, 0};
    free(scratch);
    return true;
}
