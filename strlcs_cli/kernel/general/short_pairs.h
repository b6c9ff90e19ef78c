/* Many short pairs under one automaton. An array of two has the forward direction first, and then the backward one. */
#pragma once

#include "general/general.h"

/* The automata come without letters or an outline, which each pair supplies. */
typedef struct {
    const uint8_t *codes; /* [byte]: its letter's code */
    AutomatonInput automata[2];
    Rows first_rows[2];
} StatePairInput;

/* `length` is -1 if there is no solution. If `steps` is not NULL and the length reaches `minimum`, it gets
 * n + m - length steps. */
typedef struct { Text x, y; idx minimum, length; char *steps; } StatePair;

/* Fails for want of memory, or because the job's listener says to stop. */
bool solve_state_pairs(Job *, const StatePairInput *, StatePair *, idx count);
