/* One row of a wide table of bits, by several threads, as backends/threads.h describes. Included by routines.h. */

typedef struct {
    const CubicInput *table;
    const Rows *origin, *out;
    TileProgress *progress; /* [tile] */
    TileLayer *layers;  /* [thread][layer] */
    uint8_t *carries;
    _Atomic idx next_tile, next_thread;
} BitTiles;

ROUTINE void *take_bit_tiles(void *shared) {
    BitTiles *line = shared;
    const Rows *origin = line->origin, *out = line->out;
    idx layers = line->table->layers, last = origin->positions.count - 1;
    idx top = last_position(origin), stop = out->positions.at[0];
    TileLayer *own = line->layers + line->next_thread++ * layers;
    for (idx number; (number = line->next_tile++) * TILE < out->blocks;) {
        Tile tile = {own, NULL, out->first_block + number * TILE, min(TILE, out->blocks - number * TILE)};
        for (idx k = 0; k < layers; k++) read_layer(tile, k, layer_of(origin, last, k));
        for (idx i = top, until; i < stop; i = until) {
            until = min(stop, i + ROWS_PER_HANDOVER);
            wait_for_left_tile(line->progress, number, until);
            tile.carries = line->carries + (i - top) * layers;
            step_tile(line->table, tile, i, until);
            /* Neighbours write the same edge, so a tile is written before the next may finish. */
            for (idx k = 0; until == stop && k < layers; k++) write_layer(tile, k, layer_of(out, 0, k));
            line->progress[number].row = until;
        }
    }
    return NULL;
}

/* As `advance`, to one row below the origin. */
ROUTINE bool advance_shared(const CubicInput *table, const Rows *origin, const Rows *out, idx threads) {
    idx tiles = (out->blocks + TILE - 1) / TILE;
    idx rows = out->positions.at[0] - last_position(origin);
    threads = min(min(threads, MAX_THREADS), tiles / 2);
    if (threads < 2 || rows * out->blocks * table->layers < WORK_WORTH_THREADS) return advance(table, origin, out);
    char *scratch = calloc(63 + (size_t)(threads * table->layers) * sizeof(TileLayer)
                           + (size_t)tiles * sizeof(TileProgress) + (size_t)(rows * table->layers), 1);
    if (!scratch) return false;
    BitTiles line = {.table = table, .origin = origin, .out = out, .layers = on_cache_line(scratch)};
    line.progress = (TileProgress *)(line.layers + threads * table->layers);
    line.carries = (uint8_t *)(line.progress + tiles);
    run_on_threads(take_bit_tiles, &line, threads);
    free(scratch);
    return true;
}
