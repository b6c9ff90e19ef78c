/* The join of a small table in one call, since a batch would spend a third of its time between calls.
 * Included by routines.h. */

INLINE Rows whole_rows(const CubicInput *table, char *data, const int32_t *positions, idx count) {
    return (Rows){data, {positions, count}, 0, blocks_for(table->y.count), table->layers};
}

/* Keep h at every end, then walk down v a few starts at a time. No placement beats the corner of h,
 * the best length without P, so reaching that ends the walk. */
ROUTINE bool join_whole(const CubicInput *forward, const CubicInput *backward, Numbers starts, Numbers rows_after,
                        const WindowEnds *windows, idx p_length, Split *best) {
    idx layers = forward->layers, row_bytes = layers * layer_bytes(blocks_for(forward->y.count));
    char *memory = malloc((size_t)((1 + 2 * STARTS_AT_ONCE + rows_after.count) * row_bytes));
    if (!memory) return false;
    char *spare[2] = {memory + row_bytes, memory + (1 + STARTS_AT_ONCE) * row_bytes};
    int32_t top = 0, bottom = (int32_t)forward->x.count;
    Rows before = {memset(memory, 0, (size_t)(layers * layer_bytes(0))), {&top, 1}, 0, 0, layers};
    Rows after = whole_rows(backward, spare[1] + STARTS_AT_ONCE * row_bytes, rows_after.at, rows_after.count);
    Rows last = whole_rows(backward, spare[0], &bottom, 1);
    bool done = advance(backward, &before, &after) && advance(backward, &after, &last);
    idx lower_bound = 0, upper_bound = done ? value_at(layer_of(&last, 0, layers - 1), forward->y.count) - p_length : 0;

    *best = (Split){.k = -1};
    for (idx at = 0; done && at < starts.count && lower_bound <= upper_bound; at += STARTS_AT_ONCE) {
        idx count = min(STARTS_AT_ONCE, starts.count - at);
        Rows next = whole_rows(forward, spare[at / STARTS_AT_ONCE % 2], starts.at + at, count);
        if (!(done = advance(forward, &before, &next))) break;
        before = next;
        Split found = join(&before, &after, windows, lower_bound);
        if (found.k < 0) continue;
        *best = found;
        lower_bound = found.prefix + found.suffix + 1;
    }
    free(memory);
    return done;
}
