/* From the letters of short pairs to the inputs of their tables. */
#include "backends/backend.h"

enum { PLAIN_LAYERS = 2 };

bool prepare_scored_x(Prepared *pair, Text x, Text letters) {
    const ShortPairInput *inputs = pair->inputs;
    if (!reserve(&pair->of_x, 6 * (x.count + 1))) return false;
    int32_t *plan_of_row = (int32_t *)pair->of_x.data;
    memset(pair->x_has, 0, sizeof pair->x_has);
    memset(pair->best_for, 0, sizeof pair->best_for);
    plan_of_row[0] = inputs->gotoh.plan_of_row.at[0];
    for (idx at = 0; at < letters.count; at++) pair->x_has[code_at(inputs, letters, at)] = true;
    for (idx a = 0; a < NO_LETTER; a++)
        for (idx b = 0; pair->x_has[a] && b < NO_LETTER; b++)
            pair->best_for[b] = max(pair->best_for[b], inputs->scores[a * LETTER_CODES + b]);
    pair->x = x;
    pair->gotoh = inputs->gotoh;
    pair->gotoh.x = (Codes){(uint16_t *)(plan_of_row + x.count + 1), x.count};
    pair->gotoh.plan_of_row = (Numbers){plan_of_row, x.count + 1};
    return true;
}

bool prepare_pair(Prepared *pair, const ShortPair *given) {
    const ShortPairInput *inputs = pair->inputs;
    GotohInput *gotoh = &pair->gotoh;
    if (given->x.at != pair->x.at && !prepare_scored_x(pair, given->x, given->x)) return false;
    idx m = given->y.count, profile_bytes = (2 * m / STRIPE_BYTES + 1) * STRIPE_BYTES;
    if (!reserve(&pair->of_y, LETTER_CODES * profile_bytes)) return false;
    uint16_t *by_column = (uint16_t *)(pair->of_y.data + NO_LETTER * profile_bytes), *codes = by_column + 1;
    for (idx column = 0; column < profile_bytes / 2; column++) by_column[column] = NO_LETTER;
    pair->perfect_score = 0;
    for (idx j = 0; j < m; j++) pair->perfect_score += pair->best_for[codes[j] = (uint16_t)code_at(inputs, given->y, j)];
    gotoh->y = (Codes){codes, m}, gotoh->profiles = NULL, gotoh->profile_bytes = profile_bytes;

    /* As in solvers/scored/band.py. */
    pair->most_gain = min(pair->perfect_score, inputs->best_pair * given->x.count);
    gotoh->bias = INT16_MAX - pair->most_gain - inputs->best_pair - inputs->costliest_step - STRIPE_BYTES / 2 * gotoh->extend;
    return true;
}

/* Only a row span's letters of X are encoded, so that a read's time does not grow with its genome. */
static void encode_rows(Prepared *pair, Range rows) {
    const int32_t *plan_of_code = pair->inputs->gotoh.plan_of_row.at + 1;
    int32_t *plan_of_row = (int32_t *)pair->gotoh.plan_of_row.at;
    uint16_t *codes = (uint16_t *)pair->gotoh.x.at;
    for (idx i = max(1, rows.start); i < rows.stop; i++) {
        codes[i - 1] = (uint16_t)code_at(pair->inputs, pair->x, i - 1);
        plan_of_row[i] = plan_of_code[codes[i - 1]];
    }
}

bool solve_rows(Job *job, Prepared *pair, Range rows, idx minimum, Path *path) {
    path->score = NO_SCORE;
    if (pair->gotoh.bias <= pair->most_gain) return true;
    if (!pair->gotoh.profiles) job->backend->fill_profiles(pair);
    pair->gotoh.profiles = pair->of_y.data;
    rows = (Range){max(-1, rows.start), min(rows.stop, pair->x.count + 1)};
    encode_rows(pair, rows);
    const ShortPairInput *inputs = pair->inputs;
    RowSpan span = {rows, PLAIN_LAYERS, inputs->best_pair, pair->most_gain, inputs->max_bytes, inputs->seeks_alternatives};
    return solve_row_span(job, &pair->gotoh, span, minimum, &pair->table, path);
}

void free_prepared(Prepared *pair) {
    free(pair->of_x.data);
    free(pair->of_y.data);
    free(pair->table.data);
}

/* An alignment takes at most m letters of X in pairs, and what its score lacks of a perfect one pays for the others. */
static Range span_of(const Prepared *prepared, const ShortPair *pair) {
    if (pair->path.score == NO_SCORE || prepared->gotoh.mode == GLOBAL) return (Range){-1, pair->x.count + 1};
    if (!prepared->gotoh.extend) return (Range){-1, pair->end_rows.stop};
    idx most_rows = pair->y.count + most_gap_letters(prepared, pair->path.score);
    return (Range){pair->end_rows.start - most_rows - 1, pair->end_rows.stop};
}

bool solve_short_pairs(Job *job, const ShortPairInput *inputs, ShortPair *pairs, idx count) {
    Prepared prepared = {.inputs = inputs};
    bool is_fine = true;
    for (ShortPair *pair = pairs; is_fine && pair < pairs + count; pair++)
        is_fine = prepare_pair(&prepared, pair)
               && solve_rows(job, &prepared, span_of(&prepared, pair), pair->minimum, &pair->path) && may_continue(job);
    free_prepared(&prepared);
    return is_fine;
}
