/* What all the native loops of strlcs share. docs/algorithms.md explains the loops, and _native.pyi documents each call.
 *
 * Ownership: the caller owns every buffer. A routine reads its inputs, fills its output and keeps
 * nothing, so any number of threads may call at once. Threads that a routine starts end before it returns.
 *
 * Indices are 0-based and ranges half-open. Row i and column j stand for the first i letters of X
 * and the first j of Y.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    STRIPE_BYTES = 64, /* the unit of a row of cells, the same on every backend */
    WORK_PER_REPORT = 1 << 21, /* blocks x layers x rows between two reports of progress */
};

typedef ptrdiff_t idx;

static inline idx min(idx a, idx b) { return a < b ? a : b; }
static inline idx max(idx a, idx b) { return a > b ? a : b; }

#define REVERSE(type, items, count) \
    for (type *low = (items), *high = low + (count); high - low > 1; low++) { \
        type swapped = *low; \
        *low = *--high; \
        *high = swapped; \
    }

typedef struct { idx start, stop; } Range;
typedef struct { const uint16_t *at; idx count; } Codes;
typedef struct { const int32_t *at; idx count; } Numbers;
typedef struct { const void *at; idx count; int width; } Text; /* `width` bytes to a letter */

/* Some rows of a table, one after another, each cut to the same blocks of columns. */
typedef struct {
    char *data;
    Numbers positions; /* which rows of the table they are */
    idx first_block, blocks, layers;
} Rows;

static inline idx last_position(const Rows *rows) { return rows->positions.at[rows->positions.count - 1]; }

/* Where a traceback stands, and the table's value there. */
typedef struct { idx j, layer, value; } Cursor;

/* One strip of an outline: down to row `stop`, every good path keeps to these columns. */
typedef struct { idx stop; Range columns; } OutlineStrip;

/* Scratch memory that is reused, and grows as needed. Growing loses its contents. Its owner frees `data`. */
typedef struct { char *data; idx size; } Buffer;

static inline bool reserve(Buffer *buffer, idx size) {
    if (size <= buffer->size) return true;
    free(buffer->data);
    buffer->data = malloc((size_t)size);
    buffer->size = buffer->data ? size : 0;
    return buffer->data;
}

typedef struct Backend Backend;

/* A call that can be long. It counts the rows and the work done since its last report of progress. */
typedef struct {
    const Backend *backend;
    idx rows, work;
    int (*report)(void *listener); /* 0 asks the call to stop */
    void *listener;
} Job;

static inline bool may_continue(Job *job) { return job->work < WORK_PER_REPORT || job->report(job->listener); }
