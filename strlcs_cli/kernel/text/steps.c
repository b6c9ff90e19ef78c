/* Steps to text. Runs of equal steps are often too short for a branch to predict, so these loops add flags instead. */
#include "text/text.h"

enum { CHUNK = 16 };

static inline bool is_one_run(const char *chunk) { return !memcmp(chunk, chunk + 1, 8) && !memcmp(chunk + 7, chunk + 8, 8); }

static idx write_number(idx number, char *out) {
    idx digits = 1;
    for (idx rest = number; rest >= 10; rest /= 10) digits++;
    for (idx at = digits; at-- > 0; number /= 10) out[at] = (char)('0' + number % 10);
    return digits;
}

idx read_cigar(Text cigar, const char *operations, char *out) {
    if (cigar.width != 1) return -1;
    bool is_operation[256] = {false};
    for (; *operations; operations++) is_operation[(uint8_t)*operations] = true;
    const uint8_t *text = cigar.at;
    idx total = 0, length = 0;
    for (idx at = 0; at < cigar.count; at++) {
        if (text[at] >= '0' + !length && text[at] <= '9' && length < 1000000000) {
            length = 10 * length + text[at] - '0';
            continue;
        }
        if (!length || !is_operation[text[at]]) return -1;
        if (out) memset(out + total, text[at], (size_t)length);
        total += length, length = 0;
    }
    return length ? -1 : total;
}

idx write_cigar(const char *steps, idx count, char *out) {
    idx written = 0, length = 0;
    for (idx at = 0; at < count; at++) {
        idx ends_run = at + 1 == count || steps[at + 1] != steps[at];
        if (++length < 10) { /* write the run so far, and keep it only if it ends here */
            out[written] = (char)('0' + length);
            out[written + 1] = steps[at];
            written += 2 * ends_run;
            length *= !ends_run;
            continue;
        }
        idx stop = run_stop(steps, count, at);
        written += write_number(length + stop - at - 1, out + written);
        length = 0;
        out[written++] = steps[at];
        at = stop - 1;
    }
    return written;
}

/* Every step writes its letter or a dash, which the next step overwrites unless it is kept. A gap after the last
 * letter reads the string's terminator. */
static inline idx write_sized(const char *steps, idx count, Text letters, const bool keeps[128], char gap_step,
                              char *out, int width) {
    idx written = 0, taken = 0;
    for (idx start = 0, stop; start < count; start = stop) {
        char step = steps[start];
        stop = min(count, start + CHUNK);
        if (stop - start == CHUNK && (width == 1 || step != gap_step) && is_one_run(steps + start)) {
            stop = run_stop(steps, count, stop - 1);
            idx takes = step == gap_step ? 0 : stop - start, kept = keeps[step & 127] ? stop - start : 0;
            if (taken + takes > letters.count) return -1;
            takes ? memcpy(out + written * width, (const char *)letters.at + taken * width, (size_t)(kept * width))
                  : memset(out + written, '-', (size_t)kept);
            written += kept, taken += takes;
            continue;
        }
        for (idx at = start; at < stop; at++) {
            uint32_t takes = steps[at] != gap_step, dash = takes ? 0 : '-';
            if (width == 1) ((uint8_t *)out)[written] = ((const uint8_t *)letters.at)[taken] * takes | dash;
            if (width == 2) ((uint16_t *)out)[written] = ((const uint16_t *)letters.at)[taken] * takes | dash;
            if (width == 4) ((uint32_t *)out)[written] = ((const uint32_t *)letters.at)[taken] * takes | dash;
            written += keeps[steps[at] & 127];
            taken += takes;
            if (taken > letters.count) return -1;
        }
    }
    return written;
}

idx write_letters(const char *steps, idx count, Text letters, const char *wanted, char gap_step, bool with_dashes,
                  char *out) {
    bool keeps[128] = {false};
    for (; *wanted; wanted++) keeps[*wanted & 127] = true;
    keeps[gap_step & 127] = with_dashes;
    if (letters.width == 1) return write_sized(steps, count, letters, keeps, gap_step, out, 1);
    return write_sized(steps, count, letters, keeps, gap_step, out, letters.width);
}

Differences write_md_tag(const char *cigar, Text x_row, idx start, const char *unknown, char *tag) {
    const char *letters = x_row.at;
    bool is_unknown[256] = {false};
    for (; *unknown; unknown++) is_unknown[(uint8_t)*unknown] = true;
    Differences found = {.stop = start};
    idx unwritten = 0; /* matches since the last difference */
    for (char *step; *cigar; cigar = step + 1) {
        idx length = strtol(cigar, &step, 10), first = found.stop;
        if (!*step || length < 0 || (found.stop += length) > x_row.count) return (Differences){.stop = -1};
        found.identities += *step == '=' ? length : 0;
        for (idx at = first; *step != 'I' && at < found.stop; at++) {
            if (*step == '=' && !is_unknown[(uint8_t)letters[at]]) {
                found.matches++, unwritten++;
                continue;
            }
            if (*step != 'D' || at == first) found.tag_length += write_number(unwritten, tag + found.tag_length);
            if (*step == 'D' && at == first) tag[found.tag_length++] = '^';
            tag[found.tag_length++] = letters[at];
            unwritten = 0;
        }
    }
    found.tag_length += write_number(unwritten, tag + found.tag_length);
    return found;
}

static inline bool is_gap(char step) { return step == 'D' || step == 'I'; }

InnerRuns find_inner_runs(const char *cigar) {
    InnerRuns found = {0};
    idx gaps_after = 0;
    for (char *run = (char *)cigar, *step; *run; run = step + 1) {
        idx length = strtol(run, &step, 10), stop = step + 1 - cigar;
        if (!*step) break;
        if (!is_gap(*step)) found.text.stop = stop, gaps_after = 0;
        else if (found.text.start < found.text.stop) gaps_after++;
        else found = (InnerRuns){{stop, stop}, found.first_column + length, found.outer_gaps + 1};
    }
    found.outer_gaps = max(found.outer_gaps, gaps_after);
    return found;
}

Range strip_gaps(const char *steps, idx count, idx runs) {
    Range inner = {0, count};
    for (idx run = 0; run < runs && inner.start < count && is_gap(steps[inner.start]); run++)
        inner.start = run_stop(steps, count, inner.start);
    for (idx run = 0; run < runs && inner.stop > inner.start && is_gap(steps[inner.stop - 1]); run++) {
        char gap = steps[--inner.stop];
        while (inner.stop - inner.start >= LONG_RUN && !memcmp(steps + inner.stop - LONG_RUN, steps + inner.stop - LONG_RUN + 1, LONG_RUN))
            inner.stop -= LONG_RUN;
        while (inner.stop - inner.start >= CHUNK && is_one_run(steps + inner.stop + 1 - CHUNK)) inner.stop -= CHUNK - 1;
        while (inner.stop > inner.start && steps[inner.stop - 1] == gap) inner.stop--;
    }
    return inner;
}

idx count_steps(const char *steps, idx count, char kind) {
    uint32_t found = 0;
    for (idx at = 0; at < count; at++) found += steps[at] == kind;
    return found;
}

/* A step counts once at most, so a stride of `number` + 1 steps cannot pass the one that is sought. */
idx find_step(const char *steps, idx count, idx number, const char *kinds) {
    idx start = 0;
    while (number >= 0 && start < count) {
        idx stop = start + min(count - start - 1, number) + 1;
        for (const char *kind = kinds; *kind; kind++) number -= count_steps(steps + start, stop - start, *kind);
        start = stop;
    }
    return number < 0 ? start - 1 : -1;
}

/* Clears the outer pairs, met in this direction, up to the last deletion that is longer than all of them together. */
static void clear_stray_end(int32_t *first, idx rows, idx direction, idx pairs) {
    for (idx row = 0, passed = 0, deleted = 0, cleared = 0; row < rows && 2 * passed < pairs; row++) {
        deleted = first[row * direction] ? 0 : deleted + 1;
        passed += !deleted;
        for (; deleted > passed && cleared < row; cleared++) first[cleared * direction] = 0;
    }
}

void write_core_pairs(const char *steps, idx count, idx j, int32_t *out) {
    idx rows = 0, pairs = 0;
    for (idx at = 0; at < count; at++) {
        j += steps[at] != 'D';
        pairs += !is_gap(steps[at]);
        if (steps[at] != 'I') out[rows++] = steps[at] == 'D' ? 0 : (int32_t)j;
    }
    Range inner = {0, rows};
    while (inner.start < rows && !out[inner.start]) inner.start++;
    while (inner.stop > inner.start && !out[inner.stop - 1]) inner.stop--;
    if (!pairs) return;
    int32_t *first = out + inner.start, *last = out + inner.stop - 1;
    clear_stray_end(first, inner.stop - inner.start, 1, pairs);
    clear_stray_end(last, inner.stop - inner.start, -1, pairs);
}
