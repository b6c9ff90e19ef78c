/* The beam search for a subsequence of many members. docs/algorithms.md explains it.
 *
 * A place in a member is given as its "rest": the number of letters that are left after it. A symbol below `letters` is
 * a letter. Under --anchored there are as many more, for the same letters "joined" to the one before in every member.
 */
#pragma once

#include "common.h"

enum {
    NOWHERE = UINT16_MAX, /* in place of a rest or a state */
    SETTLED = 2,          /* in `accepting`: the state accepts, whatever follows */
    COLUMNS_PER_ENTRY = 16,
};

/* The LCS of every two rests of two members. An entry of [rest of a][layer][rest of b / 16] has the value at its first
 * column in its high half, and in its low half a bit for each column after which the value rises. A row has so many
 * `entries`. */
typedef struct { idx a, b, entries; const uint32_t *table; } PairTable;

typedef struct {
    const Codes *members;
    idx member_count, letters, symbols;
    /* The automata of all constraints, with their states numbered in one run. */
    const uint16_t *after; /* [state][symbol] */
    const uint8_t *accepting;
    idx states;
    Codes starts;
    idx first_lenient; /* from this automaton on, an extra letter never does harm */
    idx q_layers;      /* if not 0, the first automaton is a Q of this length, which the pairs' tables avoid */
    idx measured;      /* so many members, from the first, get a table of what they can add under each automaton */
    const PairTable *pairs;
    idx pair_count;
    const double *penalties; /* by eighths of a letter; it falls */
    idx width, to_beat, threads;
} BeamInput;

/* `length` is -1 if nothing longer than `to_beat` was found. No solution is longer than `upper_bound`, which is at least
 * `to_beat`. `symbols` has room for the shortest member. */
typedef struct { uint16_t *symbols; idx length, upper_bound; } BeamAnswer;

static inline idx entries_for(idx columns) { return columns / COLUMNS_PER_ENTRY + 1; }

/* Whole rows of the paper's table, as the entries of a PairTable. */
void fill_pair_table(const Rows *, idx columns, uint32_t *table);

/* Fails for want of memory, or because the job's listener says to stop. */
bool search_beam(Job *, const BeamInput *, BeamAnswer *);
