/* Reading finished rows: the band's bounds and edges, the join and the traceback. Included by routines.h. */

/* The value of a layer at a column: that at its block's edge, plus the rises since. */
INLINE idx value_at(Layer layer, idx column) {
    idx offset = column - layer.first_block * BLOCK;
    if (offset < 0) return UNREACHABLE;
    if (offset >= layer.blocks * BLOCK) return layer.edges[layer.blocks];
    size_t block = (size_t)offset / BLOCK, inside = (size_t)offset % BLOCK, whole = inside / 64;
    const uint64_t *bits = layer.bits + block * WORDS;
    int level = count_bits(bits[whole] & ((UINT64_C(1) << inside % 64) - 1));
    for (size_t word = 0; word < whole; word++) level += count_bits(bits[word]);
    return layer.edges[block] + (idx)inside - level;
}

ROUTINE idx value(Layer layer, idx column) { return value_at(layer, column); }

/* At least the most by which one layer is higher than another within a block. */
INLINE idx lead_in(idx block, Layer layer, Layer other) {
    idx gap = layer.edges[block] - other.edges[block], most = gap;
    for (idx word = block * WORDS; word < (block + 1) * WORDS; word++) {
        gap += count_bits(other.bits[word] & ~layer.bits[word]);
        most = max(most, gap);
        gap -= count_bits(layer.bits[word] & ~other.bits[word]);
    }
    return most;
}

/* How far every cell of a row lies below the single-sequence bounds of its prefixes, at least. */
ROUTINE Losses least_losses(const Rows *row, const Rows *x_bound, const Rows *y_bound) {
    Losses least = {INT32_MAX, INT32_MAX};
    for (idx k = 0; k < row->layers; k++) {
        Layer layer = layer_of(row, 0, k), bound = layer_of(y_bound, 0, k);
        bound.bits += row->first_block * WORDS;
        bound.edges += row->first_block;
        least.x = min(least.x, value_at(layer_of(x_bound, 0, k), last_position(row)) - layer.edges[layer.blocks]);
        least.y = min(least.y, bound.edges[layer.blocks] - layer.edges[layer.blocks]);
        for (idx b = 0; b < layer.blocks; b++) least.y = min(least.y, -lead_in(b, layer, bound));
    }
    return (Losses){max(0, least.x), max(0, least.y)};
}

/* A higher layer of the single-sequence bound, which is v for an X that holds every string. `layer` comes as if it were
 * the lowest. At a letter that its place accepts, it then rises after all if it is as low as the layer below. */
ROUTINE void stack_bound(Layer layer, Layer below, idx columns) {
    idx gap = 0;
    int32_t value = 0;
    for (idx word = 0; word < layer.blocks * WORDS; word++) {
        uint64_t level = layer.bits[word], level_below = below.bits[word];
        idx inside = columns - word * 64;
        uint64_t accepted = inside >= 64 ? level : level & ((UINT64_C(1) << max(0, inside)) - 1);
        if (gap < count_bits(accepted)) /* or else the gap cannot close within this word */
            for (idx own_gap = gap; accepted; accepted &= accepted - 1) {
                uint64_t bit = accepted & -accepted;
                bool stays_level = own_gap + count_bits(level_below & (bit - 1)) > 0;
                own_gap -= stays_level;
                level ^= bit & ((uint64_t)stays_level - 1);
            }
        layer.bits[word] = level;
        gap += count_bits(level_below) - count_bits(level);
        layer.edges[word / WORDS + 1] = value += 64 - count_bits(level);
    }
}

/* The next column worth a look, when the value at `column` is `have` and must reach `need`.
 * Within a block, values rise by at most one a column, so none is missed. PTRDIFF_MAX if the layer never gets there. */
INLINE idx skip_to(Layer layer, idx column, idx have, idx need) {
    if (layer.edges[layer.blocks] < need) return PTRDIFF_MAX;
    idx block = column / BLOCK - layer.first_block;
    for (; layer.edges[block + 1] < need; have = layer.edges[block]) column = (layer.first_block + ++block) * BLOCK;
    return min(column + need - have, (layer.first_block + block + 1) * BLOCK);
}

/* The first column where `near` holds `least` and adds up with `far` to `total`; m + 1 if none. */
INLINE idx first_meeting(Layer near, Layer far, idx m, idx total, idx least) {
    for (idx j = near.first_block * BLOCK; j <= m - far.first_block * BLOCK;) {
        idx have = value_at(near, j), need = max(least, total - value_at(far, m - j));
        if (have >= need) return j;
        j = skip_to(near, j, have, need);
    }
    return m + 1;
}

/* Layer k of `row` must also hold `least[k]` by itself, unless `least` is NULL. */
ROUTINE Extent reach(const Rows *row, const Rows *opposite, idx m, idx total, const int32_t *least) {
    Range columns = {m + 1, 0}, layers = {row->layers, 0};
    for (idx k = 0; k < row->layers; k++) {
        Layer near = layer_of(row, 0, k), far = layer_of(opposite, 0, row->layers - 1 - k);
        idx first = first_meeting(near, far, m, total, least ? least[k] : 0);
        if (first > m) continue;
        columns.start = min(columns.start, first);
        columns.stop = max(columns.stop, m + 1 - first_meeting(far, near, m, total, 0));
        layers = (Range){min(layers.start, k), k + 1};
    }
    return (Extent){columns, layers};
}

/* The best split of one row that reaches `lower_bound`, with the smallest (j, k). k is -1 if none does. */
INLINE Split join_row(const Rows *before, idx row, const Rows *after, idx after_row, const WindowEnds *windows,
                      idx lower_bound) {
    Split best = {.k = -1};
    const int32_t *ends = windows->y_ends.at;
    idx m = windows->m, stop = min(windows->y_ends.count, m - after->first_block * BLOCK);
    for (idx k = 0; k < before->layers; k++) {
        if (windows->layer_after_p.at[k] < 0) continue;
        Layer v = layer_of(before, row, k), h = layer_of(after, after_row, windows->layer_after_p.at[k]);
        for (idx j = v.first_block * BLOCK; j < stop;) {
            if (ends[j] < 0) {
                j = -ends[j];
                continue;
            }
            idx prefix = value_at(v, j), suffix = value_at(h, m - ends[j]);
            bool tie_loses = best.k >= 0 && j >= best.j;
            if (prefix + suffix >= lower_bound + tie_loses) {
                best = (Split){before->positions.at[row], j, k, prefix, suffix};
                lower_bound = prefix + suffix;
                tie_loses = true;
            }
            j = skip_to(v, j, prefix, lower_bound + tie_loses - suffix); /* h only falls from here */
        }
    }
    return best;
}

ROUTINE Split join(const Rows *before, const Rows *after, const WindowEnds *windows, idx lower_bound) {
    Split best = {.k = -1};
    const int32_t *starts = before->positions.at, *ends = windows->x_ends.at;
    idx after_row = after->positions.count - 1;
    for (idx first = 0, last = 0; first < before->positions.count; first = ++last) {
        idx end = ends[starts[first]], position = windows->n - end;
        while (last + 1 < before->positions.count && ends[starts[last + 1]] == end) last++;
        while (after_row > 0 && after->positions.at[after_row] > position) after_row--;
        if (after->positions.at[after_row] != position) continue;

        /* Of the starts that share an end the last is never worse, but an earlier one wins a tie. */
        Split found = join_row(before, last, after, after_row, windows, lower_bound);
        for (idx row = last; found.k >= 0;) {
            best = found;
            lower_bound = best.prefix + best.suffix + 1;
            if (--row < first) break;
            found = join_row(before, row, after, after_row, windows, lower_bound - 1);
        }
    }
    return best;
}

/* The paper's backf. Leaving row i + 1 takes a look at row i only. */
ROUTINE idx trace(const CubicInput *table, const Rows *rows, Cursor *at, char *steps) {
    Traceback path = {at, rows->positions.count - 1, steps, 0};
    while (path.row >= 0 && at->j > 0) {
        uint16_t letter = table->x.at[rows->positions.at[path.row]];
        idx k = at->layer;
        Layer above = layer_of(rows, path.row, k);
        if (letter != table->y.at[at->j - 1])
            skip_letters(&path, value_at(above, at->j - 1) == at->value, value_at(above, at->j) == at->value);
        else if (!table->q_accepts[k * table->alphabet + letter])
            take_match(&path, k);
        else if (k > 0 && value_at(layer_of(rows, path.row, k - 1), at->j - 1) + 1 == at->value)
            take_match(&path, k - 1);
        else
            skip_letters(&path, true, true);
    }
    return path.count;
}
