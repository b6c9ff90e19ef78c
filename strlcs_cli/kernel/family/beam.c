/* Level n of the search holds nodes that n letters lead to. A node is an array: the rest of each member, the state of
 * each automaton, and the length of the run of joined letters that it ends with. A move is numbered
 * parent x symbols + symbol, and every tie goes to the lower number, so that threads change nothing. */
#include "family/beam.h"

#include "cubic/cubic.h"

#define INLINE static inline
#include "backends/threads.h"

enum { PARENTS_PER_TASK = 32, SCALE_BITS = 16, TO_EIGHTHS = SCALE_BITS - 3 };

typedef struct {
    double penalty;
    uint64_t hash;
    int32_t bound; /* the most letters that can follow; -1 if the move is out */
    bool is_accepted;
} Move;

typedef struct {
    const BeamInput *in;
    idx node_size;
    uint16_t **next; /* [member][rest][letter]: the rest after the letter's next occurrence */
    uint16_t **room; /* [member][rest][state]: 1 + the most letters that lead to acceptance, or 0 if none do */
    Buffer parents, children, moves, slots, penalties, scratch;
    idx parent_count, needed; /* a move is out unless `needed` more letters may follow it */
    _Atomic idx next_parent, next_thread;
} Search;

#define ONES_2(n) n, n + 1, n + 1, n + 2
#define ONES_4(n) ONES_2(n), ONES_2(n + 1), ONES_2(n + 1), ONES_2(n + 2)
#define ONES_6(n) ONES_4(n), ONES_4(n + 1), ONES_4(n + 1), ONES_4(n + 2)

static inline idx count_ones(uint32_t bits) { /* of 16. The baseline instruction set has no popcount. */
    static const uint8_t in_byte[256] = {ONES_6(0), ONES_6(1), ONES_6(1), ONES_6(2)};
    return in_byte[bits & 0xff] + in_byte[bits >> 8];
}

void fill_pair_table(const Rows *rows, idx columns, uint32_t *table) {
    for (idx row = 0; row < rows->positions.count; row++)
        for (idx k = 0; k < rows->layers; k++) {
            const uint64_t *bits = layer_of(rows, row, k).bits;
            uint32_t value = 0;
            for (idx entry = 0; entry < entries_for(columns); entry++) {
                uint32_t rises = ~bits[entry / 4] >> entry % 4 * 16 & 0xffff;
                *table++ = value << 16 | rises;
                value += count_ones(rises);
            }
        }
}

static inline idx pair_bound(const PairTable *pair, const uint16_t *node, idx layers, idx layer) {
    unsigned column = node[pair->b];
    uint32_t entry = pair->table[(node[pair->a] * layers + layer) * pair->entries + column / COLUMNS_PER_ENTRY];
    return (entry >> 16) + count_ones(entry & ((1u << column % COLUMNS_PER_ENTRY) - 1));
}

static uint16_t *tabulate_next(Codes member, idx letters) {
    uint16_t *next = malloc((size_t)((member.count + 1) * letters + 1) * sizeof *next);
    if (!next) return NULL;
    for (idx letter = 0; letter < letters; letter++) next[letter] = NOWHERE;
    for (idx rest = 1; rest <= member.count; rest++) {
        idx letter = member.at[member.count - rest];
        memcpy(next + rest * letters, next + (rest - 1) * letters, (size_t)letters * sizeof *next);
        if (letter < letters) next[rest * letters + letter] = (uint16_t)(rest - 1);
    }
    return next;
}

static inline idx room_through(const uint16_t *row, idx state) { return state != NOWHERE && row[state] ? row[state] + 1 : 0; }

/* `apart` is for a next letter that is not joined, and `here` also lets it be joined at this very place. The table has the
 * best `here` from each place on, since a run moves to a later place if it cannot go on where it is. */
static uint16_t *tabulate_room(const BeamInput *in, Codes member) {
    idx states = in->states;
    uint16_t *room = malloc((size_t)((member.count + 4) * states + 1) * sizeof *room);
    if (!room) return NULL;
    uint16_t *apart = room + (member.count + 1) * states, *here = apart + states, *later = here + states;
    for (idx state = 0; state < states; state++) room[state] = apart[state] = later[state] = in->accepting[state] != 0;
    for (idx rest = 1; rest <= member.count; rest++) {
        idx letter = member.at[member.count - rest];
        for (idx state = 0; state < states; state++) {
            idx joined = 0;
            if (letter < in->letters) {
                const uint16_t *after = in->after + state * in->symbols + letter;
                apart[state] = (uint16_t)max(apart[state], room_through(later, *after));
                if (in->symbols > in->letters) joined = room_through(later, after[in->letters]);
            }
            here[state] = (uint16_t)max(apart[state], joined);
            room[rest * states + state] = (uint16_t)max(room[(rest - 1) * states + state], here[state]);
        }
        memcpy(later, here, (size_t)states * sizeof *room);
    }
    return room;
}

/* The rest after the first place at which the run that ends here is followed by `letter`. */
static idx extend_run(Codes member, idx rest, idx run, idx letter) {
    const uint16_t *end = member.at + member.count, *start = end - rest - run;
    for (const uint16_t *at = start; at + run < end; at++)
        if (at[run] == letter && !memcmp(at, start, (size_t)run * sizeof *at)) return end - at - run - 1;
    return NOWHERE;
}

static bool make_child(const Search *search, const uint16_t *parent, idx symbol, uint16_t *child) {
    const BeamInput *in = search->in;
    idx members = in->member_count, last = search->node_size - 1, letter = symbol;
    if (symbol >= in->letters) letter -= in->letters;
    bool is_joined = symbol != letter, is_worth_joining = false;
    for (idx at = members; at < last; at++) {
        const uint16_t *after = in->after + parent[at] * in->symbols;
        if ((child[at] = after[symbol]) == NOWHERE) return false;
        is_worth_joining |= after[symbol] != after[letter];
    }
    if (is_joined && !(is_worth_joining && parent[last])) return false;
    child[last] = is_joined ? parent[last] + 1 : 1;
    for (idx member = 0; member < members; member++) {
        child[member] = is_joined ? (uint16_t)extend_run(in->members[member], parent[member], parent[last], letter)
                                  : search->next[member][parent[member] * in->letters + letter];
        if (child[member] == NOWHERE) return false;
    }
    return true;
}

static void make_move(const Search *search, idx number, uint16_t *child) {
    const uint16_t *parent = (uint16_t *)search->parents.data + number / search->in->symbols * search->node_size;
    make_child(search, parent, number % search->in->symbols, child);
}

/* Whether another letter fits in before this one in every member, and leaves the automata no worse off. */
static bool skips_a_letter(const Search *search, const uint16_t *parent, idx letter) {
    const BeamInput *in = search->in;
    for (idx other = 0; other < in->letters; other++) {
        bool fits = true;
        for (idx member = 0; fits && member < in->member_count; member++) {
            const uint16_t *next = search->next[member] + parent[member] * in->letters;
            fits = next[other] != NOWHERE && next[other] > next[letter];
        }
        for (idx automaton = 0; fits && automaton < in->first_lenient; automaton++) {
            const uint16_t *after = in->after + parent[in->member_count + automaton] * in->symbols;
            fits = after[other] != NOWHERE && in->after[after[other] * in->symbols + letter] == after[letter];
        }
        if (fits) return true;
    }
    return false;
}

static Move rate(const Search *search, const uint16_t *node) {
    const BeamInput *in = search->in;
    const uint16_t *states = node + in->member_count;
    const Move out = {.bound = -1};
    Move move = {.is_accepted = true};
    idx bound = NOWHERE, under_all = 0, under_q = 0;
    for (idx member = 0; member < in->measured; member++) {
        const uint16_t *room = search->room[member] + node[member] * in->states;
        idx least = node[member];
        for (idx automaton = 0; automaton < in->starts.count; automaton++)
            if (in->accepting[states[automaton]] != SETTLED) least = min(least, room[states[automaton]] - 1);
        if ((bound = min(bound, least)) < search->needed) return out;
        under_all += least;
        under_q += in->q_layers ? room[states[0]] - 1 : node[member];
    }
    /* The pairs know of one Q at most. The other motifs are taken to cost them the same share as they cost a member. */
    idx scale = under_q ? (under_all << SCALE_BITS) / under_q : 1 << SCALE_BITS;
    idx layers = max(in->q_layers, 1), layer = in->q_layers ? in->q_layers - 1 - states[0] : 0;
    for (idx pair = 0; pair < in->pair_count; pair++) {
        idx length = pair_bound(in->pairs + pair, node, layers, layer);
        if ((bound = min(bound, length)) < search->needed) return out;
        move.penalty += in->penalties[length * scale >> TO_EIGHTHS];
    }
    for (idx member = 0; member < in->member_count; member++) {
        bound = min(bound, node[member]);
        move.penalty += in->penalties[node[member] * scale >> TO_EIGHTHS];
    }
    for (idx automaton = 0; automaton < in->starts.count; automaton++) move.is_accepted &= in->accepting[states[automaton]] != 0;
    for (idx at = 0; at < search->node_size; at++) move.hash = (move.hash + node[at]) * UINT64_C(0x9e3779b97f4a7c15);
    move.bound = (int32_t)bound;
    return bound < search->needed ? out : move;
}

/* A node's room in the scratch memory, padded so that two threads never write to one cache line. */
static inline idx scratch_size(const Search *search) { return search->node_size + 64; }

static void *rate_moves(void *shared) {
    Search *search = shared;
    const BeamInput *in = search->in;
    uint16_t *child = (uint16_t *)search->scratch.data + search->next_thread++ * scratch_size(search);
    for (idx first; (first = atomic_fetch_add(&search->next_parent, PARENTS_PER_TASK)) < search->parent_count;)
        for (idx number = first; number < min(first + PARENTS_PER_TASK, search->parent_count); number++) {
            const uint16_t *parent = (uint16_t *)search->parents.data + number * search->node_size;
            Move *moves = (Move *)search->moves.data + number * in->symbols;
            for (idx symbol = 0; symbol < in->symbols; symbol++) {
                bool is_in = make_child(search, parent, symbol, child);
                is_in = is_in && (symbol >= in->letters || !skips_a_letter(search, parent, symbol));
                moves[symbol] = is_in ? rate(search, child) : (Move){.bound = -1};
            }
        }
    return NULL;
}

/* Puts out each move that leads where an earlier one does. Lists the others' penalties, and returns their count or -1. */
static idx drop_repeats(Search *search, idx move_count) {
    Move *moves = (Move *)search->moves.data;
    idx count = 0, bits = 1;
    for (idx number = 0; number < move_count; number++) count += moves[number].bound >= 0;
    while ((idx)1 << bits < 2 * count) bits++;
    idx size = (idx)1 << bits;
    if (!reserve(&search->slots, size * 4) || !reserve(&search->penalties, count * 8 + 8)) return -1;
    uint32_t *slots = memset(search->slots.data, 0xff, (size_t)size * 4);
    uint16_t *node = (uint16_t *)search->scratch.data, *other = node + scratch_size(search);
    count = 0;
    for (idx number = 0; number < move_count; number++) {
        Move *move = moves + number;
        for (idx slot = (idx)(move->hash >> (64 - bits)); move->bound >= 0; slot = (slot + 1) & (size - 1)) {
            if (slots[slot] == UINT32_MAX) {
                slots[slot] = (uint32_t)number;
                ((double *)search->penalties.data)[count++] = move->penalty;
                break;
            }
            if (moves[slots[slot]].hash != move->hash) continue;
            make_move(search, number, node);
            make_move(search, slots[slot], other);
            if (!memcmp(node, other, (size_t)search->node_size * sizeof *node)) move->bound = -1;
        }
    }
    return count;
}

/* Hoare's selection. It leaves no greater value before place n, and no smaller one after it. */
static double nth_smallest(double *values, idx count, idx n) {
    for (idx low = 0, high = count - 1; low < high;) {
        double pivot = values[low + (high - low) / 2];
        idx left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot) left++;
            while (values[right] > pivot) right--;
            if (left > right) break;
            double swapped = values[left];
            values[left++] = values[right];
            values[right--] = swapped;
        }
        if (right < n) low = left;
        if (n < left) high = right;
    }
    return values[n];
}

/* Makes the best of the `distinct` moves the next parents, and lists them. Returns the highest bound of the others. */
static idx keep_best(Search *search, idx move_count, idx distinct, uint32_t *kept) {
    const Move *moves = (Move *)search->moves.data;
    double *penalties = (double *)search->penalties.data;
    idx wanted = min(distinct, search->in->width), count = 0, ties = 0, dropped = -1;
    double worst = nth_smallest(penalties, distinct, wanted - 1);
    for (idx at = 0; at < wanted; at++) ties += penalties[at] == worst;
    for (idx number = 0; number < move_count; number++) {
        const Move *move = moves + number;
        if (move->bound >= 0 && (move->penalty < worst || (move->penalty == worst && ties-- > 0))) {
            make_move(search, number, (uint16_t *)search->children.data + count * search->node_size);
            kept[count++] = (uint32_t)number;
        } else {
            dropped = max(dropped, move->bound);
        }
    }
    Buffer parents = search->parents;
    search->parents = search->children, search->children = parents, search->parent_count = count;
    return dropped;
}

/* `trail` gets the moves that made each level's nodes. */
static bool descend(Job *job, Search *search, uint32_t **trail, BeamAnswer *answer) {
    const BeamInput *in = search->in;
    idx best = in->to_beat, last_move = 0, node_bytes = search->node_size * 2;
    if (!reserve(&search->parents, node_bytes) || !reserve(&search->scratch, MAX_THREADS * scratch_size(search) * 2)) return false;
    uint16_t *root = memset(search->parents.data, 0, (size_t)node_bytes);
    for (idx member = 0; member < in->member_count; member++) root[member] = (uint16_t)in->members[member].count;
    memcpy(root + in->member_count, in->starts.at, (size_t)in->starts.count * sizeof *root);
    search->needed = best + 1;
    Move origin = rate(search, root);
    search->parent_count = origin.bound >= 0;
    if (origin.is_accepted) best = max(best, 0);

    answer->upper_bound = best;
    for (idx level = 1; search->parent_count; level++) {
        idx move_count = search->parent_count * in->symbols, work = move_count * (search->node_size + in->pair_count);
        if (!reserve(&search->moves, (move_count + 1) * (idx)sizeof(Move))) return false;
        search->needed = max(best + 1 - level, 0);
        atomic_store(&search->next_parent, 0);
        atomic_store(&search->next_thread, 0);
        run_on_threads(rate_moves, search, work < WORK_WORTH_THREADS ? 1 : min(in->threads, MAX_THREADS));
        idx distinct = drop_repeats(search, move_count), kept = min(distinct, in->width);
        if (distinct < 0) return false;
        if (distinct == 0) break;
        for (idx number = 0; number < move_count && best < level; number++)
            if (((Move *)search->moves.data)[number].is_accepted) best = level, last_move = number;
        if (!(trail[level] = malloc((size_t)kept * 4)) || !reserve(&search->children, kept * node_bytes)) return false;
        idx dropped = keep_best(search, move_count, distinct, trail[level]);
        answer->upper_bound = max(answer->upper_bound, max(best, dropped < 0 ? -1 : level + dropped));
        job->rows++, job->work += work;
        if (!may_continue(job)) return false;
    }

    answer->length = best > in->to_beat ? best : -1;
    for (idx level = answer->length; level > 0; level--) {
        answer->symbols[level - 1] = (uint16_t)(last_move % in->symbols);
        if (level > 1) last_move = trail[level - 1][last_move / in->symbols];
    }
    return true;
}

static void free_all(void **pointers, idx count) {
    for (idx at = 0; pointers && at < count; at++) free(pointers[at]);
    free(pointers);
}

bool search_beam(Job *job, const BeamInput *in, BeamAnswer *answer) {
    idx members = in->member_count, levels = in->members[0].count + 1;
    Search search = {.in = in, .node_size = members + in->starts.count + 1};
    search.next = calloc((size_t)members, sizeof *search.next), search.room = calloc((size_t)members, sizeof *search.room);
    uint32_t **trail = calloc((size_t)levels, sizeof *trail);
    bool done = search.next && search.room && trail;
    for (idx member = 0; done && member < members; member++) {
        done = (search.next[member] = tabulate_next(in->members[member], in->letters));
        if (done && member < in->measured) done = (search.room[member] = tabulate_room(in, in->members[member]));
    }
    done = done && descend(job, &search, trail, answer);
    free_all((void **)search.next, members), free_all((void **)search.room, members), free_all((void **)trail, levels);
    free(search.parents.data), free(search.children.data), free(search.moves.data);
    free(search.slots.data), free(search.penalties.data), free(search.scratch.data);
    return done;
}
