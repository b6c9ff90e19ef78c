/* Alignments as steps: = and X take a letter of both sequences, D one of X alone, and I one of Y alone. */
#pragma once

#include "common.h"

enum { LONG_RUN = 256 };

/* The end of the run of equal steps that begins at `start`. Long runs are read many steps at a time. */
static inline idx run_stop(const char *steps, idx count, idx start) {
    idx stop = start + 1;
    while (stop + 8 <= count && !memcmp(steps + stop, steps + stop - 1, 8))
        for (stop += 8; stop - start > 64 && stop + LONG_RUN <= count && !memcmp(steps + stop, steps + stop - 1, LONG_RUN);)
            stop += LONG_RUN;
    while (stop < count && steps[stop] == steps[start]) stop++;
    return stop;
}

/* steps.c. Those with an output return the characters written: at most `count`, and for a CIGAR twice that. */
idx write_cigar(const char *steps, idx count, char *out);
/* The number of steps in a CIGAR of these operations, or -1 if it is none. It also writes them, unless `out` is NULL. */
idx read_cigar(Text cigar, const char *operations, char *out);
idx write_letters(const char *steps, idx count, Text letters, const char *wanted, char gap_step, bool with_dashes,
                  char *out); /* -1 if the letters run out */
Range strip_gaps(const char *steps, idx count, idx runs); /* the columns left without so many gaps at each end */
idx count_steps(const char *steps, idx count, char kind);
idx find_step(const char *steps, idx count, idx number, const char *kinds); /* -1 if there is none */

/* For each letter of X in steps that start in column j: the column of its pair, or 0. Only the alignment's core counts.
 * That leaves out a stray end: fewer than half of the pairs, cut off by a deletion that has more letters than they. */
void write_core_pairs(const char *steps, idx count, idx j, int32_t *out);

/* A CIGAR without the gaps at its ends. `outer_gaps` counts those at the end that has more. */
typedef struct { Range text; idx first_column, outer_gaps; } InnerRuns;
InnerRuns find_inner_runs(const char *cigar);

/* What samtools counts in a CIGAR that starts in column `start` of X's row. `unknown` letters do not match themselves. */
typedef struct { idx stop, identities, matches, tag_length; } Differences;
Differences write_md_tag(const char *cigar, Text x_row, idx start, const char *unknown, char *tag); /* stop is -1 if the row is short */

/* gaps.c: rewrites `count` steps that start at cell (i, j). It fails only for want of memory. */
bool minimize_gaps(Codes x, Codes y, char *steps, idx count, idx i, idx j, idx max_cells);
