/* The threads that share the tiles of a wide table. Included by routines.h.
 *
 * A tile needs only the edge of the one to its left. So each thread takes the next tile, and follows a few rows behind
 * its neighbour. Tiles are taken in order, so the leftmost unfinished one never waits.
 */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { ROWS_PER_HANDOVER = 32, MAX_THREADS = 16, WORK_WORTH_THREADS = 1 << 17 };

typedef struct { _Alignas(64) _Atomic idx row; } TileProgress;

INLINE void wait_for_left_tile(TileProgress *progress, idx tile, idx row) {
    while (tile && progress[tile - 1].row < row) sched_yield();
}

/* The calling thread is one of them, and does all the work if no other can be started. */
INLINE void run_on_threads(void *(*work)(void *), void *shared, idx threads) {
    pthread_t helpers[MAX_THREADS];
    idx started = 0;
    while (started < threads - 1 && !pthread_create(helpers + started, NULL, work, shared)) started++;
    work(shared);
    while (started) pthread_join(helpers[--started], NULL);
}
