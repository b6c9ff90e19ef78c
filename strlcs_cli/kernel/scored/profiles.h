/* The profiles of a short pair: one for each letter that X has. Included by routines.h. */

/* The last of them holds the code of each column's letter of Y, or NO_LETTER, which bars a step into that column. */
ROUTINE void fill_profiles(const Prepared *pair) {
    idx bytes = pair->gotoh.profile_bytes;
    char *profiles = pair->of_y.data;
    for (idx at = 0; at < bytes; at += (idx)sizeof(vec)) {
        vec codes = load(profiles + NO_LETTER * bytes + at);
        vec barred = equal(codes, everywhere(NO_LETTER, 2), 2) & everywhere(INT16_MIN, 2);
        for (idx code = 0; code < NO_LETTER; code++)
            if (pair->x_has[code]) /* NO_LETTER scores 0 */
                store(profiles + code * bytes + at, look_up_16(pair->inputs->scores + code * LETTER_CODES, codes) | barred);
    }
}
