#include "general/walk.h"

#include <math.h>

#include "backends/backend.h"

enum { RESCALE_BITS = 512 };

/* What the current row knows of one state. `kept` and `open` are indices that may be stale, so each use checks them. */
typedef struct { int32_t row, longest, kept, open; } StateNotes;

typedef struct {
    const Backend *backend;
    const WalkInput *in;
    Walk *walk;
    List above; /* the nodes of the row before; those of this row go to `walk->nodes` */
    List open;  /* for each state, the nodes to the left that may pair this row's letter with a later letter of Y */
    StateNotes *notes;
    idx bytes;
    bool has_failed, has_rigid, must_pause;
} Sweep;

static void *append(Sweep *s, List *list, idx size) {
    if (list->count == list->capacity) {
        idx more = max(64, list->capacity / 2);
        s->walk->has_outgrown |= s->bytes + more * size > s->in->max_bytes;
        void *larger = s->walk->has_outgrown ? NULL : realloc(list->at, (size_t)((list->capacity + more) * size));
        if (!larger) return s->has_failed = true, NULL;
        list->at = larger, list->capacity += more, s->bytes += more * size;
    }
    return (char *)list->at + size * list->count++;
}

static void append_node(Sweep *s, List *list, const WalkNode *node) {
    WalkNode *added = append(s, list, sizeof(WalkNode));
    if (added) *added = *node;
}

static int32_t record(Sweep *s, WalkEvent event) {
    WalkEvent *added = s->in->is_recorded ? append(s, &s->walk->events, sizeof(WalkEvent)) : NULL;
    if (!added) return 0;
    *added = event;
    return (int32_t)(s->walk->first_event + s->walk->events.count - 1);
}

static inline const int32_t *facts_of(const Sweep *s, idx state) {
    return s->in->facts.at + state * (LAYERS + s->in->bound_count);
}

/* Whether the bounds of the current row leave room for the rest of an optimum. Further right they never leave more.
 * The cells of a rigid state do not fall so evenly, and are left out. */
static inline bool may_finish(const Sweep *s, idx j, idx state, idx length) {
    const WalkInput *in = s->in;
    const int32_t *facts = facts_of(s, state);
    idx position = in->x.count - s->walk->row, column = in->y.count - j, need = in->length - length;
    const Rows *h = in->bounds;
    if (s->backend->value(layer_of(h, position - h->positions.at[0], facts[LAYERS]), column) < need) return false;
    for (idx table = 1; table < in->bound_count && !facts[IS_RIGID]; table++) {
        const Rows *rows = in->bounds + table;
        idx lanes = STRIPE_BYTES / in->cell_bytes, width = rows->blocks * lanes, inside = column - rows->first_block * lanes;
        if (inside < 0 || inside >= width) return false;
        idx at = ((position - rows->positions.at[0]) * rows->layers + facts[LAYERS + table]) * width + inside;
        if ((in->cell_bytes == 2 ? ((int16_t *)rows->data)[at] : ((int32_t *)rows->data)[at]) <= need) return false;
    }
    return true;
}

/* Of two nodes in one state, the longer prefixes win. Equally long ones are put together. */
static void merge(Sweep *s, WalkNode *into, const WalkNode *node) {
    if (node->length > into->length) *into = *node;
    else if (node->length == into->length) {
        if (into->event != node->event) into->event = record(s, (WalkEvent){into->event, JOIN, node->event});
        if (!s->in->is_leftmost) return;
        int32_t scale = (int32_t)max(into->scale, node->scale);
        into->count = ldexp(into->count, into->scale - scale) + ldexp(node->count, node->scale - scale);
        into->scale = scale;
        if (into->count > ldexp(1, RESCALE_BITS)) into->count = ldexp(into->count, -RESCALE_BITS), into->scale += RESCALE_BITS;
    }
}

/* A leftmost placement takes only the next row with each letter. Has some letter passed `older`, but not `newer`? */
static bool differ_in_letters(const Walk *walk, const WalkNode *newer, const WalkNode *older) {
    for (idx letter = 0; letter < walk->letters; letter++)
        if (older->row < walk->last_rows[letter] && walk->last_rows[letter] <= newer->row) return true;
    return false;
}

/* Add a node to the current row. Those of one column come with the newest first. */
static void keep(Sweep *s, const WalkNode *node) {
    List *nodes = &s->walk->nodes;
    StateNotes *notes = s->notes + node->state;
    WalkNode *same = notes->kept < nodes->count ? (WalkNode *)nodes->at + notes->kept : NULL;
    if (same && same->column == node->column && same->state == node->state
        && !(s->in->is_leftmost && same->length == node->length && differ_in_letters(s->walk, same, node))) {
        merge(s, same, node);
        return;
    }
    notes->kept = (int32_t)nodes->count;
    append_node(s, nodes, node);
}

/* A node of the row above may skip this row's letter, and may wait to pair it. */
static void visit(Sweep *s, const WalkNode *node, idx letter, idx last_row) {
    StateNotes *notes = s->notes + node->state;
    const int32_t *facts = facts_of(s, node->state);
    if (!facts[IS_RIGID]) {
        if (notes->row == s->walk->row && node->length < notes->longest) return; /* a longer prefix ends further left */
        notes->row = (int32_t)s->walk->row, notes->longest = node->length;
        if (may_finish(s, node->column, node->state, node->length)) keep(s, node);
    }
    const int32_t *offsets = s->in->offsets + facts[FIRST_OFFSET] + letter;
    if (offsets[0] == offsets[1] || (s->in->is_leftmost && node->row < last_row)) return;
    s->has_rigid |= facts[IS_RIGID];
    WalkNode *same = notes->open < s->open.count ? (WalkNode *)s->open.at + notes->open : NULL;
    if (same && same->state == node->state) merge(s, same, node);
    else notes->open = (int32_t)s->open.count, append_node(s, &s->open, node);
}

/* Pair the row's letter with Y[j]. Returns whether an optimum may go on from there. */
static bool take_pair(Sweep *s, const WalkNode *node, idx letter, idx j) {
    const int32_t *offsets = s->in->offsets + facts_of(s, node->state)[FIRST_OFFSET] + letter;
    WalkNode longer = {(int32_t)j + 1, 0, node->length + 1, (int32_t)s->walk->row, 0, node->scale, node->count};
    bool is_taken = false;
    for (idx at = offsets[0]; at < offsets[1]; at++) {
        longer.state = s->in->targets[at];
        if (!may_finish(s, longer.column, longer.state, longer.length)) continue;
        if (!is_taken) longer.event = record(s, (WalkEvent){node->event, longer.row, longer.column});
        is_taken = true;
        s->must_pause |= facts_of(s, longer.state)[FIRST_OFFSET] == NOT_EXPANDED;
        keep(s, &longer);
    }
    return is_taken;
}

/* Move the open nodes past Y[j]. A rigid one may skip no letter, and a leftmost placement no equal letter. */
static void pass_column(Sweep *s, idx letter, idx j) {
    WalkNode *open = s->open.at;
    idx left = 0;
    for (idx at = 0; at < s->open.count; at++) {
        bool stays = s->in->y.at[j] != letter || (take_pair(s, open + at, letter, j) && !s->in->is_leftmost);
        if (stays && !facts_of(s, open[at].state)[IS_RIGID]) s->notes[open[at].state].open = (int32_t)left, open[left++] = open[at];
    }
    s->open.count = left, s->has_rigid = false;
}

static void sweep_row(Sweep *s) {
    Walk *walk = s->walk;
    const uint16_t *y = s->in->y.at;
    idx letter = s->in->x.at[walk->row++], last_row = walk->last_rows[letter];
    idx right_edge = s->in->y.count - s->in->bounds->first_block * BLOCK; /* of the corridor */
    walk->last_rows[letter] = (int32_t)walk->row;
    List above = walk->nodes;
    walk->nodes = s->above, walk->nodes.count = 0, s->above = above;
    const WalkNode *node = above.at, *end = node + above.count;
    for (idx j = 0; (node < end || s->open.count) && !s->has_failed; j++) {
        if (!s->open.count) j = node->column;
        for (; node < end && node->column == j; node++) visit(s, node, letter, last_row);
        if (j >= right_edge) s->open.count = 0;
        else if (y[j] == letter || s->has_rigid) pass_column(s, letter, j);
    }
}

/* Drop the new events that lead to no node, which are most of them, and number the others anew. */
static bool drop_dead_events(Walk *walk) {
    WalkEvent *events = walk->events.at;
    WalkNode *nodes = walk->nodes.at;
    int32_t *numbers = calloc((size_t)walk->events.count + 1, sizeof(int32_t)), first = (int32_t)walk->first_event;
    if (!numbers) return false;
#define MARK(event) if ((event) >= first) numbers[(event) - first] = 1
#define RENUMBER(event) if ((event) >= first) (event) = numbers[(event) - first]
    for (idx at = 0; at < walk->nodes.count; at++) MARK(nodes[at].event);
    for (idx at = walk->events.count; at--;) {
        if (!numbers[at]) continue;
        MARK(events[at].before);
        if (events[at].row == JOIN) MARK(events[at].column);
    }
    int32_t kept = 0;
    for (idx at = 0; at < walk->events.count; at++) {
        if (!numbers[at]) continue;
        RENUMBER(events[at].before);
        if (events[at].row == JOIN) RENUMBER(events[at].column);
        numbers[at] = first + kept, events[kept++] = events[at];
    }
    for (idx at = 0; at < walk->nodes.count; at++) RENUMBER(nodes[at].event);
    walk->events.count = kept;
    free(numbers);
    return true;
}

bool walk_rows(const Backend *backend, const WalkInput *in, const WalkNode *nodes, idx node_count, Walk *walk) {
    size_t states = (size_t)(in->facts.count / (LAYERS + in->bound_count));
    Sweep s = {.backend = backend, .in = in, .walk = walk, .notes = calloc(states, sizeof(StateNotes))};
    s.has_failed = !s.notes;
    for (idx at = 0; at < node_count; at++) append_node(&s, &walk->nodes, nodes + at);
    for (idx work = 0; walk->row < in->stop && work + walk->events.count < in->max_work && !s.has_failed && !s.must_pause;) {
        work += walk->nodes.count;
        sweep_row(&s);
    }
    free(s.notes), free(s.above.at), free(s.open.at);
    return !s.has_failed && drop_dead_events(walk);
}

/* A row is safe if no path skips it, and all its pairs have one column. A path skips the rows between two of its pairs. */
idx find_safe_runs(const WalkEvent *events, idx event_count, Numbers ends, idx rows, int32_t *runs) {
    int32_t *next_rows = calloc((size_t)event_count, sizeof(int32_t)); /* the latest row of a next pair; 0 for a dead end */
    if (!next_rows) return -1;
    for (idx at = 0; at < ends.count; at++) next_rows[ends.at[at]] = (int32_t)rows + 1;
    for (idx at = event_count; --at;) {
        WalkEvent event = events[at];
        int32_t row = event.row == JOIN || !next_rows[at] ? next_rows[at] : event.row;
        next_rows[event.before] = (int32_t)max(next_rows[event.before], row);
        if (event.row == JOIN) next_rows[event.column] = (int32_t)max(next_rows[event.column], row);
    }
    int32_t *run = runs;
    for (idx at = 1, skipped_to = next_rows[0]; at < event_count;) {
        WalkEvent first = events[at];
        if (first.row == JOIN || !next_rows[at]) {
            at++;
            continue;
        }
        bool is_safe = skipped_to <= first.row;
        for (; at < event_count && events[at].row <= first.row; at++) {
            if (events[at].row == JOIN || !next_rows[at]) continue;
            is_safe &= events[at].column == first.column;
            skipped_to = max(skipped_to, next_rows[at]);
        }
        if (!is_safe) continue;
        if (run > runs && run[-3] + run[-1] == first.row - 1 && run[-2] + run[-1] == first.column - 1) run[-1]++;
        else run[0] = first.row - 1, run[1] = first.column - 1, run[2] = 1, run += 3;
    }
    free(next_rows);
    return (run - runs) / 3;
}
