/* Scored alignment of many pairs with a short Y, without motifs and in 16-bit cells.
 *
 * A pair is traced back through a row span: the rows of X in which its best alignments can lie. Those are known from the
 * seeds of a read, or from a pass in lanes, or else they are all the rows.
 */
#pragma once

#include "scored/row_span.h"

enum { LETTER_CODES = 32, NO_LETTER = LETTER_CODES - 1 };

/* What is asked of every pair. A gap's first letter must cost no less than its others. */
typedef struct {
    const uint8_t *codes;  /* [byte]: its letter's code, which is below NO_LETTER */
    const int16_t *scores; /* [code in X][code in Y], LETTER_CODES of each */
    idx best_pair, costliest_step, max_bytes;
    bool seeks_alternatives;
    GotohInput gotoh; /* without letters, profiles and bias. `plan_of_row` has row 0, and then a row for each code. */
} ShortPairInput;

typedef struct {
    Text x, y;      /* neither is empty */
    idx minimum;    /* a lower score is not traced back */
    Range end_rows; /* once lanes have found the score, every row where an alignment ends with it */
    Path path;
} ShortPair;

static inline idx code_at(const ShortPairInput *inputs, Text text, idx at) {
    return inputs->codes[((const uint8_t *)text.at)[at]];
}

/* A pair as the table takes it. What is derived from X is kept while the next pair has the same. */
typedef struct {
    const ShortPairInput *inputs;
    Text x;
    bool x_has[LETTER_CODES];
    idx best_for[LETTER_CODES]; /* the most that a letter of Y can score against X, or 0 if that is more */
    idx perfect_score;          /* the sum of those over Y */
    idx most_gain;
    GotohInput gotoh;
    Buffer of_x, of_y, table;
} Prepared;

/* How many letters an alignment with this score can have in charged gaps. A gap's extension must have a cost. */
static inline idx most_gap_letters(const Prepared *pair, idx score) {
    idx lost = pair->perfect_score - score;
    return lost < pair->gotoh.open ? 0 : (lost - pair->gotoh.open) / pair->gotoh.extend + 1;
}

/* These fail for want of memory, or if the job is stopped. Pairs that share their X should be adjacent. */

/* short_pairs.c */
bool prepare_scored_x(Prepared *, Text x, Text letters); /* `letters` has each letter of X at least once */
bool prepare_pair(Prepared *, const ShortPair *);
bool solve_rows(Job *, Prepared *, Range rows, idx minimum, Path *);
void free_prepared(Prepared *);
bool solve_short_pairs(Job *, const ShortPairInput *, ShortPair *, idx count);

/* read_seeds.c */
typedef struct {
    Text x, letters;      /* X, and which letters it has */
    const int32_t *table; /* `index_size` numbers, from `index_words` */
    idx word_length;
} WordIndex;

idx index_size(idx letters);
void index_words(Text x, idx length, int32_t *table);
idx count_found_seeds(const WordIndex *, Text y); /* in a repeat, it may count too many */
/* All pairs have the X of the index. A pair that cannot reach its minimum may get any score below it. */
bool solve_by_seeds(Job *, const ShortPairInput *, const WordIndex *, ShortPair *, idx count);
