/* Steps to text. */
#include <string.h>

#include "kernel.h"

static const char LONG_RUN[16] = "================";

static inline idx spell_sized(const char *steps, idx count, Text text, const char forms[128], char *out, int width) {
    idx written = 0;
    for (idx at = 0, taken = 0; at < count; at++) {
        idx run = sizeof LONG_RUN;
        for (; forms['='] == KEEP && at + run < count && taken + run <= text.count
               && !memcmp(steps + at, LONG_RUN, sizeof LONG_RUN);
             at += run, taken += run, written += run)
            memcpy(out + written * width, (const char *)text.at + taken * width, (size_t)(run * width));
        char form = forms[steps[at] & 127];
        bool takes = form == KEEP || form == DROP;
        if (takes && taken == text.count) return -1;
        if (width == 1) ((uint8_t *)out)[written] = form == KEEP ? ((const uint8_t *)text.at)[taken] : '-';
        if (width == 2) ((uint16_t *)out)[written] = form == KEEP ? ((const uint16_t *)text.at)[taken] : '-';
        if (width == 4) ((uint32_t *)out)[written] = form == KEEP ? ((const uint32_t *)text.at)[taken] : '-';
        written += form == KEEP || form == DASH;
        taken += takes;
    }
    return written;
}

idx spell_steps(const char *steps, idx count, Text text, const char four_forms[4], char *out) {
    const char forms[128] = {
        ['='] = four_forms[0], ['X'] = four_forms[1], ['D'] = four_forms[2], ['I'] = four_forms[3]};
    if (text.width == 1) return spell_sized(steps, count, text, forms, out, 1);
    return spell_sized(steps, count, text, forms, out, text.width);
}

idx write_cigar(const char *steps, idx count, char *out) {
    idx written = 0;
    for (idx start = 0, stop = 0; start < count; start = stop) {
        while (stop < count && steps[stop] == steps[start]) stop++;
        char digits[20], *first = digits + sizeof digits;
        for (idx length = stop - start; length; length /= 10) *--first = (char)('0' + length % 10);
        while (first < digits + sizeof digits) out[written++] = *first++;
        out[written++] = steps[start];
    }
    return written;
}
