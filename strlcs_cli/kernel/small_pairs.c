/* Many small pairs in one call, from letters to the fields of their results. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

/* Fills `codes` with both directions, in memory of twice the text's length. */
static void encode(const uint8_t *table, Text text, uint16_t *memory, Codes codes[2]) {
    for (idx at = 0; at < text.count; at++)
        memory[at] = memory[2 * text.count - 1 - at] = table[((const uint8_t *)text.at)[at]];
    codes[0] = (Codes){memory, text.count}, codes[1] = (Codes){memory + text.count, text.count};
}

/* A sequence's codes, its solo lengths and the windows of P in it. */
static bool prepare(const Backend *backend, const SmallQuestion *question, Text text, Room *room, Codes codes[2],
                    const int16_t *solos[2], WindowList *windows) {
    idx n = text.count;
    if (!make_room(room, 3 * n * (idx)sizeof(int32_t) + (4 * n + 2) * (idx)sizeof(int16_t))) return false;
    int32_t *lists = memset(room->data, 0, (size_t)n * sizeof(int32_t));
    int16_t *shorts = (int16_t *)(lists + 3 * n);
    *windows = (WindowList){lists, lists + n, lists + 2 * n, 0, 0};
    encode(question->codes, text, (uint16_t *)shorts, codes);
    for (int direction = 0; direction < 2; direction++) {
        int16_t *solo = shorts + 2 * n + direction * (n + 1);
        backend->solo_lengths(question, codes[direction], direction, solo);
        solos[direction] = solo;
    }
    return !question->p.count || find_windows(codes[0], question->p, question->anchored, (Span){0, n - 1}, windows);
}

static bool prepare_x(const Backend *backend, const SmallQuestion *question, Text text, Room *room, SmallX *x) {
    WindowList windows;
    if (!prepare(backend, question, text, room, x->codes, x->solos, &windows)) return false;
    for (int32_t *low = windows.rows_after, *high = low + windows.row_count; high - low > 1; low++) {
        int32_t swapped = *low;
        *low = *--high, *high = swapped;
    }
    x->question = question, x->ends = windows.table, x->most_sharing_an_end = 0;
    x->starts = (Numbers){windows.starts, windows.start_count};
    x->rows_after = (Numbers){windows.rows_after, windows.row_count};
    for (idx at = 0, sharing = 0; at < x->starts.count; at++) {
        sharing = at && x->ends[x->starts.at[at]] == x->ends[x->starts.at[at - 1]] ? sharing + 1 : 1;
        x->most_sharing_an_end = max(x->most_sharing_an_end, sharing);
    }
    return true;
}

bool solve_small_pairs(const Walk *walk, const SmallQuestion *question, const SmallPair *pairs, idx count,
                       SmallResult *out) {
    Room x_room = {0}, y_rooms[MOST_LANES] = {{0}}, rows_room = {0};
    SmallX x;
    bool done = true;
    for (idx first = 0, lanes; done && first < count; first += lanes) {
        if (!first || pairs[first].x.at != pairs[first - 1].x.at)
            done = prepare_x(walk->backend, question, pairs[first].x, &x_room, &x);
        SmallY ys[MOST_LANES];
        for (lanes = 0; done && lanes < walk->backend->lanes && first + lanes < count
                        && pairs[first + lanes].x.at == pairs[first].x.at;
             lanes++) {
            WindowList windows = {0};
            done = prepare(walk->backend, question, pairs[first + lanes].y, y_rooms + lanes, ys[lanes].codes,
                           ys[lanes].solos, &windows);
            ys[lanes].ends = windows.table, ys[lanes].has_window = windows.start_count && x.starts.count;
            walk->pulse->steps += pairs[first].x.count * (pairs[first + lanes].y.count / BLOCK + 1) * question->layers;
        }
        bool is_solved = done && walk->backend->solve_lanes(&x, ys, lanes, &rows_room);
        for (idx lane = 0; done && lane < lanes; lane++) {
            SmallY y = ys[lane];
            SmallResult *result = out + first + lane;
            *result = (SmallResult){.plain = -1};
            if (is_solved) *result = (SmallResult){(int32_t)y.plain, (int32_t)y.length, 0, 0, 0, 0};
            if (is_solved && y.best.k >= 0) {
                result->i = (int32_t)y.best.i, result->j = (int32_t)y.best.j, result->k = (int32_t)y.best.k;
                result->prefix = (int32_t)y.best.prefix;
            }
        }
        done = done && keeps_going(walk->pulse);
    }
    free(x_room.data), free(rows_room.data);
    for (int lane = 0; lane < MOST_LANES; lane++) free(y_rooms[lane].data);
    return done;
}

/* The steps from a cell of one direction's whole table back to its origin, the last first. -1 on failure. */
static idx trace_whole(const Walk *walk, const SmallQuestion *question, Codes x[2], Codes y[2], int direction,
                       Room *room, idx i, Cursor at, char *steps) {
    idx mask_bytes = question->alphabet * blocks_for(y->count) * (BLOCK / 8);
    idx row_bytes = question->layers * layer_bytes(0), written = 0;
    if (!make_room(room, mask_bytes + row_bytes)) return -1;
    fill_masks(y[direction], memset(room->data, 0, (size_t)(mask_bytes + row_bytes)));
    CubicInput grid = {x[direction], y[direction], (uint64_t *)room->data, question->in_q[direction], question->alphabet,
                 question->layers, NULL};
    int32_t top = 0;
    Strip whole = {{room->data + mask_bytes, {&top, 1}, 0, 0, question->layers}, x->count, {0, y->count}};
    if (i && (written = trace_through(&(Walk){walk->backend, &grid, walk->pulse, 1}, &whole, 1, i, &at, steps)) < 0)
        return -1;
    for (idx step = 0; step < written; step++) i -= steps[step] != 'I';
    memset(steps + written, 'D', (size_t)i);
    memset(steps + written + i, 'I', (size_t)at.j);
    return written + i + at.j;
}

static void reverse(char *first, char *stop) {
    for (char swapped; stop - first > 1; first++) swapped = *first, *first = *--stop, *stop = swapped;
}

static bool trace_pair(const Walk *walk, const SmallQuestion *question, SmallPair pair, SmallResult at, Room rooms[2],
                       SmallPath *path) {
    idx n = pair.x.count, m = pair.y.count, s = question->p.count, count = n + m - at.length;
    idx top = question->layers - 1;
    char *steps = path->texts + 5 * (n + m);
    Codes x[2], y[2];
    if (!make_room(rooms, 1 + 2 * (n + m) * (idx)sizeof(uint16_t))) return false;
    encode(question->codes, pair.x, (uint16_t *)rooms->data, x);
    encode(question->codes, pair.y, (uint16_t *)rooms->data + 2 * n, y);

    Cursor end = s ? (Cursor){at.j, at.k, at.prefix} : (Cursor){m, top, at.length};
    idx before = trace_whole(walk, question, x, y, 0, rooms + 1, s ? at.i : n, end, steps);
    idx written = before, i = at.i, j = at.j;
    if (before < 0) return false;
    reverse(steps, steps + before);
    if (!join_gaps(*x, *y, steps, before, 0, 0, question->most_placings)) return false;
    if (!s) return true;

    for (const uint16_t *letter = question->p.at; letter < question->p.at + s;
         letter++, i++, j++, steps[written++] = '=') {
        for (; x->at[i] != *letter; i++) steps[written++] = 'D';
        for (; y->at[j] != *letter; j++) steps[written++] = 'I';
    }
    idx fixed = written - before == s ? s : 1; /* a P that lies unbroken stays so */
    end = (Cursor){m - j, question->resume.at[at.k], at.length - at.prefix - s};
    if (trace_whole(walk, question, x, y, 1, rooms + 1, n - i, end, steps + written) < 0
        || !join_gaps(*x, *y, steps + before + fixed, count - before - fixed, at.i + fixed, at.j + fixed,
                      question->most_placings))
        return false;
    path->x_last = at.i, path->y_last = at.j;
    for (const char *step = steps + before; s; s -= *step++ == '=')
        path->x_last += *step != 'I', path->y_last += *step != 'D';
    return true;
}

bool trace_small_pairs(const Walk *walk, const SmallQuestion *question, const SmallPair *pairs,
                       const SmallResult *results, idx count, SmallPath *out) {
    Room rooms[2] = {{0}};
    bool done = true;
    for (idx at = 0; done && at < count; at++) {
        if (!(done = trace_pair(walk, question, pairs[at], results[at], rooms, out + at))) break;
        idx share = pairs[at].x.count + pairs[at].y.count, columns = share - results[at].length;
        char *texts = out[at].texts, *steps = texts + 5 * share;
        spell_steps(steps, columns, pairs[at].x, "kkk-", texts);
        spell_steps(steps, columns, pairs[at].y, "kk-k", texts + share);
        spell_steps(steps, columns, pairs[at].x, "kdd ", texts + 2 * share);
        out[at].cigar_length = write_cigar(steps, columns, texts + 3 * share);
    }
    free(rooms[0].data), free(rooms[1].data);
    return done;
}
