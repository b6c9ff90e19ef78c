/* Steps to text, one run of equal steps at a time. */
#include "text/text.h"

static bool is_among(char step, const char *kinds) {
    while (*kinds && *kinds != step) kinds++;
    return *kinds;
}

idx write_cigar(const char *steps, idx count, char *out) {
    idx written = 0;
    for (idx start = 0, stop; start < count; start = stop) {
        stop = run_stop(steps, count, start);
        char digits[20], *first = digits + sizeof digits;
        for (idx length = stop - start; length; length /= 10) *--first = (char)('0' + length % 10);
        while (first < digits + sizeof digits) out[written++] = *first++;
        out[written++] = steps[start];
    }
    return written;
}

static void write_dashes(char *out, Range where, int width) {
    for (idx at = where.start; at < where.stop; at++) {
        if (width == 1) out[at] = '-';
        if (width == 2) ((uint16_t *)out)[at] = '-';
        if (width == 4) ((uint32_t *)out)[at] = '-';
    }
}

idx write_letters(const char *steps, idx count, Text letters, const char *wanted, char gap_step, bool with_dashes,
                  char *out) {
    idx written = 0, taken = 0, width = letters.width;
    for (idx start = 0, length; start < count; start += length) {
        length = run_stop(steps, count, start) - start;
        if (steps[start] == gap_step) {
            if (!with_dashes) continue;
            write_dashes(out, (Range){written, written + length}, letters.width);
            written += length;
            continue;
        }
        if (taken + length > letters.count) return -1;
        if (is_among(steps[start], wanted)) {
            memcpy(out + written * width, (const char *)letters.at + taken * width, (size_t)(length * width));
            written += length;
        }
        taken += length;
    }
    return written;
}

idx find_step(const char *steps, idx count, idx number, const char *kinds) {
    for (idx start = 0, stop; start < count && number >= 0; start = stop) {
        stop = run_stop(steps, count, start);
        if (!is_among(steps[start], kinds)) continue;
        if (start + number < stop) return start + number;
        number -= stop - start;
    }
    return -1;
}
