/* Many short pairs in one call: from letters to lengths and splits, and from those to steps. */
#include "backends/backend.h"
#include "text/text.h"

/* Fills `codes` with both directions, in memory of twice the text's length. */
static void encode(const uint8_t *code_of, Text text, uint16_t *memory, Codes codes[2]) {
    uint16_t *forward = memory, *backward = memory + text.count;
    for (idx at = 0; at < text.count; at++) forward[at] = code_of[((const uint8_t *)text.at)[at]];
    codes[0] = (Codes){forward, text.count};
    codes[1] = (Codes){backward, text.count};
    fill_reversed(codes[0], backward);
}

/* Works out a sequence's codes and the windows of P in it, and for lanes its single-sequence bounds. They live in the buffer. */
static bool prepare(const Backend *backend, const LaneInput *inputs, Text text, bool for_lanes, Buffer *buffer,
                    LaneSequence *out) {
    idx n = text.count;
    if (!reserve(buffer, 3 * n * (idx)sizeof(int32_t) + (4 * n + 2) * (idx)sizeof(int16_t))) return false;
    int32_t *lists = memset(buffer->data, 0, (size_t)n * sizeof(int32_t));
    int16_t *shorts = (int16_t *)(lists + 3 * n);
    out->windows = (WindowList){lists, lists + n, lists + 2 * n, 0, 0};
    encode(inputs->codes, text, (uint16_t *)shorts, out->codes);
    for (int direction = 0; for_lanes && direction < 2; direction++) {
        int16_t *bound = shorts + 2 * n + direction * (n + 1);
        backend->single_lengths(inputs, out->codes[direction], direction, bound);
        out->single_bounds[direction] = bound;
    }
    if (!inputs->p.count) return true;
    return find_windows(out->codes[0], inputs->p, inputs->anchored, (Range){0, n}, &out->windows);
}

static bool prepare_x(const Backend *backend, const LaneInput *inputs, Text text, bool for_lanes, Buffer *buffer,
                      LaneX *x) {
    *x = (LaneX){.inputs = inputs};
    if (!prepare(backend, inputs, text, for_lanes, buffer, &x->sequence)) return false;
    WindowList windows = x->sequence.windows;
    REVERSE(int32_t, windows.rows_after, windows.row_count)
    for (idx at = 0, sharing = 0; at < windows.start_count; at++) {
        sharing = at && windows.ends[windows.starts[at]] == windows.ends[windows.starts[at - 1]] ? sharing + 1 : 1;
        x->most_sharing_an_end = max(x->most_sharing_an_end, sharing);
    }
    return true;
}

/* Adjacent pairs that share a sequence. If they share Y they are swapped, so that it takes the place of X. */
typedef struct { LanePair *pairs; idx count; bool is_swapped; } Group;

static Text shared_text(Group group, idx lane) { return group.is_swapped ? group.pairs[lane].y : group.pairs[lane].x; }
static Text own_text(Group group, idx lane) { return group.is_swapped ? group.pairs[lane].x : group.pairs[lane].y; }

static Group group_from(LanePair *first, idx most, bool is_swapped) {
    Group group = {first, 1, is_swapped};
    while (group.count < most && shared_text(group, group.count).at == shared_text(group, 0).at) group.count++;
    return group;
}

/* Lanes cost about one lone pair for every three words of the longest, until those would fill a vector. */
static bool repays_lanes(const Backend *backend, Group group) {
    idx words = 0;
    for (idx lane = 0; lane < group.count; lane++) words = max(words, (own_text(group, lane).count + 63) / 64);
    return group.count > 1 ? 3 * group.count > min(words, backend->lanes) : words <= 1;
}

static Group next_group(const Backend *backend, LanePair *first, idx left) {
    idx most = min(left, backend->lanes);
    Group by_x = group_from(first, most, false), by_y = group_from(first, most, true);
    return by_y.count > by_x.count && repays_lanes(backend, by_y) ? by_y : by_x;
}

static LaneResult unswapped(LaneResult found) {
    return (LaneResult){found.plain, found.length, found.j, found.i, found.k, found.prefix};
}

bool solve_pairs(Job *job, const LaneInput *inputs, LanePair *pairs, idx count) {
    const Backend *backend = job->backend;
    Buffer x_buffer = {0}, y_buffers[MAX_LANES] = {{0}}, rows_buffer = {0};
    LaneX x;
    LaneY ys[MAX_LANES];
    const void *prepared_for_lanes = NULL;
    bool done = true;
    for (idx at = 0; done && at < count;) {
        Group group = next_group(backend, pairs + at, count - at);
        Text shared = shared_text(group, 0);
        bool for_lanes = repays_lanes(backend, group);
        if (shared.at != prepared_for_lanes) {
            done = prepare_x(backend, inputs, shared, for_lanes, &x_buffer, &x);
            prepared_for_lanes = for_lanes ? shared.at : NULL;
        }
        x.is_swapped = group.is_swapped;
        for (idx lane = 0; done && lane < group.count; lane++) {
            ys[lane] = (LaneY){.minimum = group.pairs[lane].minimum};
            done = prepare(backend, inputs, own_text(group, lane), for_lanes, y_buffers + lane, &ys[lane].sequence);
            job->work += shared.count * blocks_for(own_text(group, lane).count) * inputs->layers;
        }
        bool are_solved = done && for_lanes && backend->solve_lanes(&x, ys, group.count, &rows_buffer);
        for (idx lane = 0; done && lane < group.count; lane++) {
            bool is_solved = for_lanes ? are_solved : solve_lone_pair(backend, &x, ys + lane, &rows_buffer);
            LaneResult found = is_solved ? ys[lane].result : (LaneResult){.plain = -1};
            group.pairs[lane].result = group.is_swapped ? unswapped(found) : found;
        }
        done = done && may_continue(job);
        at += group.count;
    }
    free(x_buffer.data);
    free(rows_buffer.data);
    for (int lane = 0; lane < MAX_LANES; lane++) free(y_buffers[lane].data);
    return done;
}

/* Writes the steps from a cell in row i back to the origin, the last first. Returns their number, or -1 on failure. */
static idx trace_to_origin(Job *job, CubicInput table, Buffer *buffer, idx i, Cursor at, char *steps) {
    table.y.count = at.j;
    idx mask_bytes = table.alphabet * blocks_for(at.j) * (BLOCK / 8), row_bytes = table.layers * layer_bytes(0);
    if (!reserve(buffer, mask_bytes + row_bytes)) return -1;
    uint64_t *masks = memset(buffer->data, 0, (size_t)(mask_bytes + row_bytes));
    fill_masks(table.y, masks);
    table.masks = masks;
    int32_t top = 0;
    Extent extent = {{0, at.j + 1}, {0, table.layers}};
    Strip whole = {{buffer->data + mask_bytes, {&top, 1}, 0, 0, table.layers}, table.x.count, extent};
    idx written = i ? trace_through(job, &table, &whole, 1, i, &at, steps) : 0;
    if (written < 0) return -1;
    for (idx step = 0; step < written; step++) i -= steps[step] != 'I';
    memset(steps + written, 'D', (size_t)i);
    memset(steps + written + i, 'I', (size_t)at.j);
    return written + i + at.j;
}

static bool trace_pair(Job *job, const LaneInput *inputs, const LanePair *pair, Buffer *codes, Buffer *masks) {
    const LaneResult split = pair->result;
    const Codes p = inputs->p;
    idx n = pair->x.count, m = pair->y.count, count = n + m - split.length;
    char *steps = pair->steps;
    Codes x[2], y[2];
    if (!reserve(codes, 1 + 2 * (n + m) * (idx)sizeof(uint16_t))) return false;
    encode(inputs->codes, pair->x, (uint16_t *)codes->data, x);
    encode(inputs->codes, pair->y, (uint16_t *)codes->data + 2 * n, y);
    CubicInput forward = {x[0], y[0], NULL, inputs->q_accepts[0], inputs->alphabet, inputs->layers, EXACT};
    CubicInput backward = {x[1], y[1], NULL, inputs->q_accepts[1], inputs->alphabet, inputs->layers, EXACT};

    /* The prefix. Without a P it is the whole path. */
    Cursor end = p.count ? (Cursor){split.j, split.k, split.prefix} : (Cursor){m, inputs->layers - 1, split.length};
    idx before = trace_to_origin(job, forward, masks, p.count ? split.i : n, end, steps);
    if (before < 0) return false;
    REVERSE(char, steps, before)
    if (!minimize_gaps(x[0], y[0], steps, before, 0, 0, inputs->max_gap_cells)) return false;
    if (!p.count) return true;

    /* P, matched greedily in both sequences. */
    idx written = before, i = split.i, j = split.j;
    for (idx at = 0; at < p.count; at++) {
        while (x[0].at[i++] != p.at[at]) steps[written++] = 'D';
        while (y[0].at[j++] != p.at[at]) steps[written++] = 'I';
        steps[written++] = '=';
    }

    /* The suffix. Joining its gaps moves neither the first letter of P nor a P that lies unbroken. */
    idx fixed = written - before == p.count ? p.count : 1;
    end = (Cursor){m - j, inputs->layer_after_p.at[split.k], split.length - split.prefix - p.count};
    return trace_to_origin(job, backward, masks, n - i, end, steps + written) >= 0
        && minimize_gaps(x[0], y[0], steps + before + fixed, count - before - fixed, split.i + fixed, split.j + fixed,
                         inputs->max_gap_cells);
}

bool trace_pairs(Job *job, const LaneInput *inputs, const LanePair *pairs, idx count) {
    Buffer codes = {0}, masks = {0};
    bool done = true;
    for (idx at = 0; done && at < count; at++) done = trace_pair(job, inputs, pairs + at, &codes, &masks);
    free(codes.data);
    free(masks.data);
    return done;
}
