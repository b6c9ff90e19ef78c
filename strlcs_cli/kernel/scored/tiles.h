/* Rows of a scored table. Included by routines.h.
 *
 * A wide row is cut into tiles, each of which goes down all the rows while it stays in the cache. Threads share the
 * tiles as backends/threads.h describes.
 */

enum { STRIPES_PER_TILE = 256 };

typedef struct {
    const GotohInput *gotoh;
    const Rows *origin, *out;
    idx tiles, tile_stripes, scratch_bytes;
    TileProgress *progress; /* [tile]: the rows done */
    Handover *edges;        /* [row below the origin][layer], or NULL for a single tile */
    char *scratch;          /* [thread]: two rows of a tile */
    BestEnds *ends;         /* [thread], or NULL */
    _Atomic idx next_tile, next_thread;
} ScoredTiles;

/* The origin's last row, in these stripes and the one before. Cells that it or the output lacks are 0. */
INLINE void read_origin(const ScoredTiles *work, idx first, idx stripes, char *row, idx pitch) {
    const Rows *origin = work->origin;
    idx start = max(first - 1, work->out->first_block), stop = min(first + stripes, origin->first_block + origin->blocks);
    for (idx k = 0; k < origin->layers; k++) {
        memset(row + k * pitch - STRIPE_BYTES, 0, (size_t)pitch);
        if (start < stop)
            memcpy(row + k * pitch + (start - first) * STRIPE_BYTES,
                   cells_of(origin, origin->positions.count - 1, k) + (start - origin->first_block) * STRIPE_BYTES,
                   (size_t)((stop - start) * STRIPE_BYTES));
    }
}

INLINE void advance_tile(ScoredTiles *work, idx tile, char *scratch, BestEnds *ends, int size) {
    const GotohInput *gotoh = work->gotoh;
    const Rows *out = work->out;
    idx skipped = tile * work->tile_stripes, stripes = min(work->tile_stripes, out->blocks - skipped);
    idx bytes = stripes * STRIPE_BYTES, pitch = (work->tile_stripes + 1) * STRIPE_BYTES, layers = out->layers;
    idx left = (out->first_block + skipped) * STRIPE_BYTES / size, top = last_position(work->origin);
    char *above = scratch + STRIPE_BYTES, *below = above + out->layers * pitch;
    read_origin(work, out->first_block + skipped, stripes, above, pitch);

    const Gaps inner = gaps_in_row(gotoh, -1, size), outer = gaps_in_row(gotoh, 0, size);
    for (idx kept = 0, done = 0; kept < out->positions.count; kept++) {
        for (idx i = top + done + 1; i <= out->positions.at[kept]; i++) {
            if (done % ROWS_PER_HANDOVER == 0) wait_for_left_tile(work->progress, tile, done + ROWS_PER_HANDOVER);
            Pass pass = {above, below, gotoh->profiles + left * size, below, pitch, gotoh->profile_bytes, bytes};
            Handover *edge = work->edges ? work->edges + done * out->layers : NULL;
            layers = step_row(gotoh, pass, i, left, i == 0 || i == gotoh->x.count ? outer : inner, edge, ends, size);
            below = above;
            above = pass.out;
            if (++done % ROWS_PER_HANDOVER == 0) work->progress[tile].row = done;
        }
        for (idx k = 0; k < out->layers; k++) {
            char *cells = cells_of(out, kept, k) + skipped * STRIPE_BYTES;
            k < layers ? memcpy(cells, above + k * pitch, (size_t)bytes) : memset(cells, 0, (size_t)bytes);
        }
    }
    work->progress[tile].row = PTRDIFF_MAX;
}

ROUTINE void *take_scored_tiles(void *shared) {
    ScoredTiles *work = shared;
    idx thread = work->next_thread++;
    char *scratch = work->scratch + thread * work->scratch_bytes;
    BestEnds own = work->ends ? work->ends[thread] : (BestEnds){0}, *ends = work->ends ? &own : NULL;
    for (idx tile; (tile = work->next_tile++) < work->tiles;) {
        switch (work->gotoh->cell_bytes) {
        case 2: advance_tile(work, tile, scratch, ends, 2); break;
        case 4: advance_tile(work, tile, scratch, ends, 4); break;
        default: advance_tile(work, tile, scratch, ends, 8);
        }
    }
    if (ends) work->ends[thread] = own;
    return NULL;
}

/* `ends` may be NULL. Row 0 is computed from a row -1 of zeros. `out` must not start left of `origin`. */
ROUTINE bool advance_scores(const GotohInput *gotoh, const Rows *origin, const Rows *out, BestEnds *ends, idx threads) {
    idx rows = last_position(out) - last_position(origin), tiles = (out->blocks - 1) / STRIPES_PER_TILE + 1;
    ScoredTiles work = {gotoh, origin, out, .tile_stripes = (out->blocks - 1) / tiles + 1};
    work.tiles = (out->blocks - 1) / work.tile_stripes + 1;
    work.scratch_bytes = 2 * out->layers * (work.tile_stripes + 1) * STRIPE_BYTES;
    threads = rows * out->blocks * out->layers < WORK_WORTH_THREADS ? 1 : min(min(threads, MAX_THREADS), work.tiles);

    idx edge_bytes = work.tiles > 1 ? rows * out->layers * (idx)sizeof(Handover) : 0;
    char *memory = calloc((size_t)(63 + work.tiles * (idx)sizeof(TileProgress) + threads * work.scratch_bytes + edge_bytes), 1);
    if (!memory) return false;
    work.progress = on_cache_line(memory);
    work.scratch = (char *)(work.progress + work.tiles);
    work.edges = edge_bytes ? (Handover *)(work.scratch + threads * work.scratch_bytes) : NULL;
    BestEnds of_thread[MAX_THREADS];
    for (idx thread = 0; ends && thread < threads; thread++) of_thread[thread] = *ends;
    work.ends = ends ? of_thread : NULL;

    run_on_threads(take_scored_tiles, &work, threads);
    for (idx thread = 0; ends && thread < threads; thread++) {
        offer_end(ends, of_thread[thread].first, of_thread[thread].score);
        offer_end(ends, of_thread[thread].last, of_thread[thread].score);
    }
    free(memory);
    return true;
}
