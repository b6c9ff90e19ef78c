/* Placing a read on a long X by its seeds, exactly. docs/algorithms.md has the proof.
 *
 * The read is cut into seeds. An alignment that breaks one falls short of a perfect score by at least that seed's price.
 * So one with a high score keeps many seeds whole, and lies where X has them.
 */
#include "scored/short_pairs.h"

enum { MOST_MATCHES = 256, MOST_LOOKS = 4096 }; /* a read with more is a repeat, and gains nothing from its seeds */

/* A seed that X has, and the row in which the read would start if it had no gap. */
typedef struct { idx diagonal, price; } Match;

typedef struct {
    Match matches[MOST_MATCHES]; /* by diagonal */
    idx count;
    idx all_broken; /* the least that an alignment loses if it keeps no seed */
    idx absent;     /* the price of the seeds that X lacks */
} Seeds;

/* The index is a hash table: the last start of a word in each bucket, and for each start the one before, or -1. */
static int bucket_bits(idx letters) { return 64 - __builtin_clzll((unsigned long long)letters | 1); }

idx index_size(idx letters) { return ((idx)1 << bucket_bits(letters)) + letters; }

static idx bucket_of(const uint8_t *word, idx length, int bits) {
    uint64_t hash = 0;
    for (idx at = 0; at < length; at++) hash = hash * 31 + word[at];
    return (idx)(hash * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits));
}

void index_words(Text x, idx length, int32_t *table) {
    int bits = bucket_bits(x.count);
    int32_t *earlier = table + ((idx)1 << bits);
    memset(table, 0xff, (size_t)index_size(x.count) * sizeof *table);
    for (idx start = 0; start + length <= x.count; start++) {
        int32_t *last = table + bucket_of((const uint8_t *)x.at + start, length, bits);
        earlier[start] = *last;
        *last = (int32_t)start;
    }
}

static inline idx last_in_bucket(const WordIndex *index, const uint8_t *word) {
    return index->table[bucket_of(word, index->word_length, bucket_bits(index->x.count))];
}

static inline idx earlier_in_bucket(const WordIndex *index, idx start) {
    return index->table[((idx)1 << bucket_bits(index->x.count)) + start];
}

/* For words this short, the call of memcmp would take longer than the comparison. */
static inline bool has_word_at(const WordIndex *index, idx start, const uint8_t *word) {
    for (idx at = 0; at < index->word_length; at++)
        if (((const uint8_t *)index->x.at)[start + at] != word[at]) return false;
    return true;
}

idx count_found_seeds(const WordIndex *index, Text y) {
    idx found = 0, looks = 0;
    for (idx j = 0; j + index->word_length <= y.count; j += index->word_length) {
        const uint8_t *word = (const uint8_t *)y.at + j;
        idx i = last_in_bucket(index, word);
        while (i >= 0 && looks++ < MOST_LOOKS && !has_word_at(index, i, word)) i = earlier_in_bucket(index, i);
        found += i >= 0;
    }
    return found;
}

/* For each letter of Y, the least that it costs to break a seed there. One gap can touch the ends of two seeds. */
static void find_letter_prices(const Prepared *pair, idx prices[LETTER_CODES]) {
    for (idx b = 0; b < NO_LETTER; b++) {
        prices[b] = min(pair->gotoh.open, pair->best_for[b] + pair->gotoh.open / 2);
        for (idx a = 0; a < NO_LETTER; a++)
            if (pair->x_has[a] && a != b)
                prices[b] = min(prices[b], pair->best_for[b] - pair->inputs->scores[a * LETTER_CODES + b]);
    }
}

static idx price_of_seed(const Prepared *pair, const idx *letter_prices, Range seed) {
    idx cheapest = PTRDIFF_MAX, left_out = 0;
    for (idx j = seed.start; j < seed.stop; j++) {
        cheapest = min(cheapest, letter_prices[pair->gotoh.y.at[j]]);
        left_out += pair->best_for[pair->gotoh.y.at[j]];
    }
    return min(cheapest, left_out);
}

static void add_match(Seeds *seeds, Match match) {
    idx at = seeds->count++;
    for (; at > 0 && seeds->matches[at - 1].diagonal > match.diagonal; at--) seeds->matches[at] = seeds->matches[at - 1];
    seeds->matches[at] = match;
}

/* False if the seeds have too many matches. */
static bool look_up_seeds(const Prepared *pair, Text y, const idx *letter_prices, const WordIndex *index, Seeds *seeds) {
    idx length = index->word_length, dearest = 0, looks = 0;
    seeds->count = seeds->all_broken = seeds->absent = 0;
    for (idx j = 0; j + length <= y.count; j += length) {
        const uint8_t *word = (const uint8_t *)y.at + j;
        idx price = price_of_seed(pair, letter_prices, (Range){j, j + length}), before = seeds->count;
        for (idx i = price ? last_in_bucket(index, word) : -1; i >= 0; i = earlier_in_bucket(index, i)) {
            if (++looks > MOST_LOOKS || seeds->count == MOST_MATCHES) return false;
            if (has_word_at(index, i, word)) add_match(seeds, (Match){i - j, price});
        }
        seeds->absent += seeds->count == before ? price : 0;
        seeds->all_broken += price;
        dearest = max(dearest, price);
    }
    seeds->all_broken -= 2 * dearest; /* each end of the alignment may cut a seed at less than its price */
    return true;
}

/* Every alignment that reaches this score lies in one of these row spans, which are apart. Returns their number. */
static idx find_spans_for(const Prepared *pair, const Seeds *seeds, idx score, Range *spans) {
    const Match *matches = seeds->matches;
    idx drift = most_gap_letters(pair, score), needed = seeds->all_broken - (pair->perfect_score - score), kept = 0, count = 0;
    for (idx first = 0, stop = 0; first < seeds->count; kept -= matches[first++].price) {
        idx diagonal = matches[first].diagonal;
        for (; stop < seeds->count && matches[stop].diagonal <= diagonal + drift; stop++) kept += matches[stop].price;
        if (kept < needed) continue;
        Range rows = {diagonal - drift - 1, diagonal + pair->gotoh.y.count + drift + 1};
        if (count && rows.start < spans[count - 1].stop) spans[count - 1].stop = rows.stop;
        else spans[count++] = rows;
    }
    return count;
}

/* Of equal alignments, the whole table would give the last, or the first if they are local. */
static bool solve_spans(Job *job, Prepared *pair, const Range *spans, idx count, idx minimum, Path *best) {
    *best = (Path){.score = NO_SCORE};
    for (const Range *rows = spans; rows < spans + count; rows++) {
        Path found = {0};
        bool is_fine = solve_rows(job, pair, *rows, max(minimum, best->score), &found);
        bool is_copy = found.score == best->score && found.steps, gives_up = !is_fine || found.score == NO_SCORE;
        bool replaces = gives_up || found.score > best->score || (is_copy && pair->gotoh.mode != LOCAL);
        free(replaces ? best->steps : found.steps);
        if (replaces) *best = found;
        if (gives_up) return is_fine;
        if (is_copy) best->has_equal_alternative = best->has_copy = true;
    }
    return true;
}

/* A high score needs few rows, so a likely one is tried first. If that fails, retry with the score found as the bound. */
static bool solve_read(Job *job, Prepared *prepared, const Seeds *seeds, ShortPair *pair) {
    idx perfect = prepared->perfect_score, provable = perfect - seeds->all_broken + 1;
    idx minimum = pair->minimum == NEVER_TRACED ? NO_SCORE : pair->minimum, lowest = max(provable, minimum);
    for (idx score = max(lowest, perfect - 3 * seeds->absent / 2 - prepared->gotoh.open);;) {
        Range spans[MOST_MATCHES];
        idx count = find_spans_for(prepared, seeds, score, spans), found = NO_SCORE;
        if (count) {
            if (!solve_spans(job, prepared, spans, count, max(score, pair->minimum), &pair->path)) return false;
            if ((found = pair->path.score) == NO_SCORE || found >= score) return true;
        }
        if (score == lowest) break;
        score = max(lowest, found);
    }
    pair->path.score = minimum >= provable ? minimum - 1 : NO_SCORE;
    return true;
}

bool solve_by_seeds(Job *job, const ShortPairInput *inputs, const WordIndex *index, ShortPair *pairs, idx count) {
    Prepared prepared = {.inputs = inputs};
    idx letter_prices[LETTER_CODES];
    Seeds seeds;
    bool is_fine = prepare_scored_x(&prepared, index->x, index->letters);
    find_letter_prices(&prepared, letter_prices);
    for (ShortPair *pair = pairs; is_fine && pair < pairs + count; pair++) {
        if ((is_fine = prepare_pair(&prepared, pair)) && look_up_seeds(&prepared, pair->y, letter_prices, index, &seeds))
            is_fine = solve_read(job, &prepared, &seeds, pair) && may_continue(job);
    }
    free_prepared(&prepared);
    return is_fine;
}
