/* The paper's problem for one X and several short Y, one Y in each lane of a vector. Included by backend.h.
 *
 * Vector w of a layer holds columns 64w to 64w + 63 of every Y. So no lane idles when Y is short, and a carry goes
 * from one vector to the next, never across one.
 */

typedef int16_t lane_values __attribute__((vector_size(2 * LANES), aligned(2)));

typedef int64_t lane_numbers __attribute__((vector_size(sizeof(vec))));

enum { ROWS_BETWEEN_PRUNINGS = 32, SOLO_LAYERS = 32 };

/* The words from `first` to `stop` are being computed. `bases` has each layer's value where they start. */
typedef struct {
    const vec *masks; /* [letter][word] */
    vec *bits, *bases;
    const uint8_t *in_q;
    Codes x;
    idx alphabet, layers, words, first, stop, i;
    lane_numbers floors;
    const int16_t *x_ahead;       /* [letters left]: the most that they can add */
    const vec *y_ahead, *y_aheads; /* [word], from its start; and those of both directions */
} LaneTable;

/* A row as the join reads it: for each layer `slots` words, and the value before each. */
typedef struct { vec *bits; lane_values *values; idx slots, first, count; } LaneRow;

INLINE vec rises_in(vec bits) {
    vec count = ~bits - (~bits >> 1 & EVERY_BYTE(0x55));
    count = (count & EVERY_BYTE(0x33)) + (count >> 2 & EVERY_BYTE(0x33));
    count = (count + (count >> 4)) & EVERY_BYTE(0x0f);
    count += count >> 8;
    count += count >> 16;
    return (count + (count >> 32)) & 0x7f;
}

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

/* Keep the words where some lane can reach its floor, even if it gains the solo length of what lies ahead.
 * The top layer is the highest. */
INLINE void prune(LaneTable *table, idx i) {
    const vec *top = table->bits + (table->layers - 1) * table->words;
    lane_numbers short_by = table->floors - (lane_numbers)table->bases[table->layers - 1];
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
        const uint8_t *held = table->in_q + table->x.at[i];
        for (idx k = layers - 1; k >= 0; k--) {
            vec *bits = table->bits + k * words, carry = {0};
            if (!held[k * alphabet]) {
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

INLINE void start_lanes(LaneTable *table, const SmallX *x, const vec *masks, int direction, idx layers) {
    table->masks = masks + direction * table->alphabet * table->words;
    table->x = x->codes[direction], table->in_q = x->question->in_q[direction];
    table->x_ahead = x->solos[!direction], table->y_ahead = table->y_aheads + direction * table->words;
    table->layers = layers, table->first = table->stop = table->i = 0;
    memset(table->bits, 0xff, (size_t)(layers * table->words) * sizeof(vec));
    memset(table->bases, 0, (size_t)layers * sizeof(vec));
}

INLINE vec top_corner(const LaneTable *table) {
    vec value = table->bases[table->layers - 1];
    for (idx w = table->first; w < table->stop; w++)
        value += rises_in(table->bits[(table->layers - 1) * table->words + w]);
    return value;
}

/* It takes its memory from where the row before it ends. */
INLINE void keep_row(const LaneTable *table, LaneRow *row) {
    row->first = table->first, row->count = max(0, table->stop - table->first), row->slots = row->count + 1;
    row->bits = on_cache_line((char *)(row[-1].values + table->layers * row[-1].slots));
    row->values = (lane_values *)(row->bits + table->layers * row->slots);
    for (idx k = 0; k < table->layers; k++) {
        vec value = table->bases[k], *bits = row->bits + k * row->slots;
        lane_values *values = row->values + k * row->slots;
        for (idx w = 0; w < row->count; w++) {
            values[w] = __builtin_convertvector(value, lane_values);
            value += rises_in(bits[w] = table->bits[k * table->words + row->first + w]);
        }
        values[row->count] = __builtin_convertvector(value, lane_values), bits[row->count] = ~(vec){0};
    }
}

/* The column must not lie left of the row. */
INLINE idx lane_value(const LaneRow *row, idx k, idx lane, idx column) {
    idx at = k * row->slots + min((idx)((size_t)column / 64) - row->first, row->count);
    return row->values[at][lane] + count_bits(~row->bits[at][lane] & ((UINT64_C(1) << (size_t)column % 64) - 1));
}

/* As join_row. */
INLINE Junction join_lane(const LaneRow *v, const LaneRow *h, const SmallQuestion *question, const SmallY *y, idx lane,
                          idx floor) {
    Junction best = {.k = -1};
    idx m = y->codes[0].count, last_end = m - 64 * h->first;
    for (idx k = 0; k < question->layers; k++) {
        idx r = question->resume.at[k], highest = v->values[k * v->slots + v->count][lane];
        if (r < 0) continue;
        /* No column rises by more than one, so the first worth a look is known before any is read. */
        idx need = floor - h->values[r * h->slots + h->count][lane];
        idx j = 64 * v->first + max(0, need - v->values[k * v->slots][lane]);
        while (need <= highest && j < m) {
            if (y->ends[j] < 0 && (j = -y->ends[j]) >= m) break;
            if (y->ends[j] > last_end) break;
            idx prefix = lane_value(v, k, lane, j), suffix = lane_value(h, r, lane, m - y->ends[j]);
            bool tie_loses = best.k >= 0 && j >= best.j;
            if (prefix + suffix >= floor + tie_loses)
                best = (Junction){0, j, k, prefix, suffix}, floor = prefix + suffix, tie_loses = true;
            need = floor + tie_loses - suffix;
            j += need - prefix;
        }
    }
    return best;
}

/* Keep h at every end, then walk down v, joining each run of starts that share an end. */
INLINE void join_lanes(LaneTable *table, const SmallX *x, const vec *masks, LaneRow *rows, SmallY *ys, idx count,
                       bool is_first_try) {
    const SmallQuestion *question = x->question;
    for (idx lane = 0; lane < LANES; lane++) table->floors[lane] = lane < count ? ys[lane].floor : INT32_MAX;
    start_lanes(table, x, masks, 1, question->layers);
    for (idx row = 0; row < x->rows_after.count; row++)
        step_lanes(table, x->rows_after.at[row]), keep_row(table, rows + row);
    step_lanes(table, table->x.count);
    vec peak = top_corner(table);
    idx floors[LANES], open = 0;
    for (idx lane = 0; lane < count; lane++) {
        SmallY *y = ys + lane;
        /* P seldom costs more than a few times its length. */
        if (is_first_try && y->has_window) y->floor = max(y->floor, (idx)peak[lane] - 4 * question->p.count);
        table->floors[lane] = y->has_window ? y->floor : INT32_MAX;
        y->best.k = -1, floors[lane] = y->floor - question->p.count;
        y->length = question->p.count ? -1 : (idx)peak[lane];
        open += y->has_window;
    }
    start_lanes(table, x, masks, 0, question->layers);
    LaneRow *befores = rows + x->rows_after.count, *after = befores;
    for (const int32_t *first = x->starts.at, *stop = first; open && after-- > rows; first = stop) {
        for (; stop < x->starts.at + x->starts.count && x->ends[*stop] == x->ends[*first]; stop++)
            step_lanes(table, *stop), keep_row(table, befores + (stop - first));
        for (idx lane = 0; lane < count; lane++) {
            SmallY *y = ys + lane;
            if (!y->has_window || y->length == (idx)peak[lane]) continue;
            /* Of the starts that share an end the last is never worse, but an earlier one wins a tie. */
            for (idx row = stop - first - 1, floor = floors[lane]; row >= 0; row--) {
                Junction found = join_lane(befores + row, after, question, y, lane, floor);
                if (found.k < 0) break;
                found.i = first[row], floor = found.prefix + found.suffix;
                y->best = found, y->length = floor + question->p.count, floors[lane] = floor + 1;
            }
            open -= y->length == (idx)peak[lane];
        }
    }
}

/* For each prefix, a length that its subsequences without Q cannot exceed. A lane holds what one layer has lost: one
 * whose place accepts a letter loses it too, unless the layer below has lost less. Layers beyond SOLO_LAYERS would
 * only lose less, so then the bound is the prefix itself. */
ROUTINE void solo_lengths(const SmallQuestion *question, Codes codes, int direction, int16_t *out) {
    enum { CELLS = sizeof(vec) / 2, PARTS = SOLO_LAYERS / CELLS };
    idx layers = question->layers, parts = (layers + CELLS - 1) / CELLS;
    for (idx at = 0; at <= codes.count; at++) out[at] = (int16_t)at;
    if (layers > SOLO_LAYERS) return;
    cells_16 held[SMALL_ALPHABET][PARTS] = {{{0}}}, losses[PARTS] = {{0}};
    for (idx k = 0; k < layers; k++)
        for (idx code = 0; code < question->alphabet; code++)
            held[code][k / CELLS][k % CELLS] = question->in_q[direction][k * question->alphabet + code];
    for (idx at = 0; at < codes.count; at++) {
        cells_16 first = {INT16_MAX}, top = {0};
        UNROLLED for (idx part = 0; part < PARTS; part++) {
            if (part >= parts) break;
            cells_16 below = (cells_16)moved_right((vec)losses[part], 2) | first;
            first = (cells_16){losses[part][CELLS - 1]};
            top = losses[part] += held[codes.at[at]][part] & (losses[part] < below);
        }
        out[at + 1] -= top[(layers - 1) % CELLS];
    }
}

/* NULL if they need more room than there is. */
INLINE LaneRow *make_rows(const SmallX *x, idx words, Room *room) {
    idx kept = 1 + x->rows_after.count + x->most_sharing_an_end, cells = x->question->layers * (words + 1);
    idx size = kept * (64 + cells * (idx)(sizeof(vec) + sizeof(lane_values)) + (idx)sizeof(LaneRow));
    if (size > x->question->room || !make_room(room, size)) return NULL;
    LaneRow *rows = (LaneRow *)room->data;
    rows[0] = (LaneRow){.values = (lane_values *)(rows + kept)}; /* empty, and just before the memory of the first */
    return rows + 1;
}

ROUTINE bool solve_lanes(const SmallX *x, SmallY *ys, idx count, Room *room) {
    const SmallQuestion *question = x->question;
    idx n = x->codes[0].count, words = 1, alphabet = question->alphabet;
    for (SmallY *y = ys; y < ys + count; y++) words = max(words, (y->codes[0].count + 63) / 64);
    LaneRow *rows = make_rows(x, words, room);
    idx vectors = 1 + 2 * (alphabet + 1) * words + question->layers * (words + 1);
    char *scratch = rows ? calloc((size_t)vectors, max(64, sizeof(vec))) : NULL;
    if (!scratch) return false;
    vec *masks = on_cache_line(scratch), *bits = masks + 2 * alphabet * words;
    for (idx lane = 0; lane < count; lane++)
        for (int direction = 0; direction < 2; direction++)
            for (size_t j = 0; j < (size_t)ys[lane].codes[0].count; j++) {
                vec *mask = masks + (direction * alphabet + ys[lane].codes[direction].at[j]) * words + j / 64;
                ((uint64_t *)mask)[lane] |= UINT64_C(1) << j % 64;
            }

    static const uint8_t holds_nothing[SMALL_ALPHABET];
    LaneTable table = {.bits = bits, .bases = bits + question->layers * words, .alphabet = alphabet, .words = words};
    vec *y_aheads = table.bases + question->layers;
    for (idx lane = 0; lane < count; lane++)
        for (idx w = 0; w < 2 * words; w++)
            y_aheads[w][lane] = (uint64_t)ys[lane].solos[w < words][max(0, ys[lane].codes[0].count - 64 * (w % words))];
    table.y_aheads = y_aheads;
    start_lanes(&table, x, masks, 0, 1);
    table.in_q = holds_nothing;
    step_lanes(&table, n);
    vec plain = top_corner(&table);

    /* A guess that is nearly always safe: Q costs the plain LCS the share that it costs X or Y alone. */
    for (idx lane = 0; lane < count; lane++) {
        ys[lane].plain = (idx)plain[lane];
        idx m = ys[lane].codes[0].count, by_x = ys[lane].plain * x->solos[0][n] / max(n, 1);
        ys[lane].floor = max(0, min(by_x, ys[lane].plain * ys[lane].solos[0][m] / max(m, 1)) - 4 * question->p.count);
        if (question->layers > SOLO_LAYERS) ys[lane].floor = ys[lane].floor * 3 / 4;
    }
    for (bool is_first_try = true, is_proved = false; !is_proved; is_first_try = false) {
        join_lanes(&table, x, masks, rows, ys, count, is_first_try);
        is_proved = true;
        for (SmallY *y = ys; y < ys + count; y++)
            if ((y->has_window || !question->p.count) && y->floor > 0 && y->length < y->floor)
                y->floor = 0, is_proved = false;
    }
    free(scratch);
    return true;
}
