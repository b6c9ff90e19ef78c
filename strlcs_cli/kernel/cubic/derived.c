/* Tables that depend on one sequence alone. */
#include "cubic/cubic.h"

void fill_reversed(Codes codes, uint16_t *out) {
    for (idx at = 0; at < codes.count; at++) out[at] = codes.at[codes.count - 1 - at];
}

void fill_masks(Codes y, uint64_t *masks) {
    idx words = blocks_for(y.count) * WORDS;
    size_t whole = (size_t)y.count / BLOCK * BLOCK;
    /* The words of a block take turns, so that no store waits for the one before it. */
    for (size_t first = 0; first < whole / 64; first += WORDS)
        for (size_t bit = 0; bit < 64; bit++)
            for (size_t word = first; word < first + WORDS; word++)
                masks[y.at[word * 64 + bit] * words + word] |= UINT64_C(1) << bit;
    for (size_t j = whole; j < (size_t)y.count; j++) masks[y.at[j] * words + j / 64] |= UINT64_C(1) << j % 64;
}

/* The lowest layer of a single-sequence bound: it rises at each letter of y that its place in Q does not accept.
 * `q_accepts` is NULL for a place that accepts nothing. */
void fill_bound_layer(Codes y, const uint8_t *q_accepts, Layer out) {
    int32_t value = 0;
    for (idx word = 0; word < out.blocks * WORDS; word++) {
        idx letters = max(0, min(64, y.count - word * 64));
        uint64_t level = letters < 64 ? UINT64_MAX << letters : 0;
        for (idx bit = 0; q_accepts && bit < letters; bit++) level |= (uint64_t)q_accepts[y.at[word * 64 + bit]] << bit;
        out.bits[word] = level;
        out.edges[word / WORDS + 1] = value += 64 - __builtin_popcountll(level);
    }
}

/* The end of the greedy match from `start`, or 0. `after[p]` is where the last start's match of
 * motif[p] ended. Matches never cross, so once this one meets it, it ends where that one did. */
static idx greedy_end(Codes text, Codes motif, idx start, idx *after) {
    for (idx p = 0, at = start; p < motif.count && at >= after[p]; p++) {
        while (at < text.count && text.at[at] != motif.at[p]) at++;
        if (at == text.count) return 0;
        after[p] = ++at;
    }
    return after[motif.count - 1];
}

bool find_windows(Codes text, Codes motif, bool anchored, Range starts, WindowList *out) {
    idx *after = calloc((size_t)motif.count, sizeof(idx));
    if (!after) return false;
    for (idx start = starts.start, last_end = 0; start < starts.stop; start++) {
        if (text.at[start] != motif.at[0]) continue;
        idx end = greedy_end(text, motif, start, after);
        if (!end) break;
        if (anchored && end - start != motif.count) continue;
        out->ends[start - starts.start] = (int32_t)end;
        out->starts[out->start_count++] = (int32_t)start;
        if (end != last_end) out->rows_after[out->row_count++] = (int32_t)(text.count - end);
        last_end = end;
    }
    free(after);
    for (idx at = starts.stop - 1, next = starts.stop; at >= starts.start; at--) {
        if (out->ends[at - starts.start])
            next = at;
        else
            out->ends[at - starts.start] = (int32_t)-next;
    }
    return true;
}
