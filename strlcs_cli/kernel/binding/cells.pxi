# The calls for rows of cells, the general solver's and the scored solver's, which complete the class.

cdef class Kernel(CubicKernel):
    def __init__(self):
        raise TypeError("take a kernel from KERNELS")

    def advance_states(self, automaton, origin, bytes positions, idx first, idx stripes, /):
        cdef AutomatonInput table = as_automaton(automaton)
        cdef Rows above = as_cell_rows(origin), out
        result = new_cell_rows(&out, &above, positions, first, stripes)
        with nogil:
            done = self.backend.advance_states(&table, &above, &out)
        check_memory(done)
        return result

    def walk(self, given, front, tuple bounds, idx stop, /):
        cdef idx count = len(bounds), n = len(given.x) // 2, row = front.row
        packed = new_bytes(count * sizeof(Rows))
        cdef Rows *rows = <Rows *>data(packed)
        cdef idx at
        for at in range(count):
            rows[at] = as_cell_rows(bounds[at]) if at else as_bit_rows(bounds[at])
            require(rows[at].positions.at[0] <= n - stop < n - row <= rows[at].positions.at[0] + rows[at].positions.count,
                    "a bound for each row")
        cdef WalkInput walk_input = WalkInput(
            as_codes(given.x), as_codes(given.y), given.length, as_numbers(given.facts), as_numbers(given.offsets).at,
            as_numbers(given.targets).at, rows, count, given.cell_bytes, given.is_leftmost, given.is_recorded, stop,
            given.max_work, given.max_bytes)
        last_rows = new_bytes(len(front.last_rows))
        memcpy(data(last_rows), data(front.last_rows), len(last_rows))
        cdef Walk walk = Walk(row, front.events, <int32_t *>data(last_rows), len(last_rows) // 4,
                              List(NULL, 0, 0), List(NULL, 0, 0), False)
        cdef WalkNode *nodes = <WalkNode *>data(front.nodes)
        cdef idx node_count = len(front.nodes) // sizeof(WalkNode)
        try:
            with nogil:
                done = walk_rows(self.backend, &walk_input, nodes, node_count, &walk)
            if walk.has_outgrown:
                return None
            check_memory(done)
            reached = PyBytes_FromStringAndSize(<char *>walk.nodes.at, walk.nodes.count * sizeof(WalkNode))
            events = PyBytes_FromStringAndSize(<char *>walk.events.at, walk.events.count * sizeof(WalkEvent))
            return _face.WalkFront(walk.row, reached, last_rows, walk.first_event + walk.events.count), events
        finally:
            free(walk.nodes.at)
            free(walk.events.at)

    def meet_states(self, automaton, row, opposite, /):
        cdef AutomatonInput table = as_automaton(automaton)
        cdef Rows near = as_cell_rows(row), far = as_cell_rows(opposite)
        cdef idx length
        with nogil:
            at = self.backend.meet_states(&table, &near, &far, &length)
        return length, (at.j, at.layer, at.value)

    def trace_states(self, automaton, rows, cursor, /):
        cdef AutomatonInput table = as_automaton(automaton)
        cdef Rows cells = as_cell_rows(rows)
        cdef Cursor at = as_cursor(cursor)
        steps = new_bytes(len(rows.positions) // 4 + at.j)
        cdef char *out = steps
        with nogil:
            count = self.backend.trace_states(&table, &cells, &at, out)
        return traced(steps, count, at)

    def advance_scores(self, gotoh, origin, bytes positions, idx first, idx stripes, ends, idx threads, /):
        cdef GotohInput table = as_gotoh(gotoh)
        cdef Rows above = as_cell_rows(origin), out
        cdef BestEnds best
        cdef BestEnds *tracked = NULL
        if ends:
            best = BestEnds(ends.score, as_cell(ends.first), as_cell(ends.last))
            tracked = &best
        result = new_cell_rows(&out, &above, positions, first, stripes)
        with nogil:
            done = self.backend.advance_scores(&table, &above, &out, tracked, threads)
        check_memory(done)
        return result, ends and tuple.__new__(_face.BestEnds, (best.score, cell_object(best.first), cell_object(best.last)))

    def leap(self, gotoh, idx best_pair, bytes is_best, origin, idx bottom, stripes, /):
        cdef GotohInput table = as_gotoh(gotoh)
        cdef Rows above = as_cell_rows(origin), out
        require(above.positions.count == 1 and above.layers == 2 and above.first_block <= stripes.start, "a plain row")
        cells = new_cell_rows(&out, &above, origin.positions, stripes.start, len(stripes))
        cdef idx run = self.backend.leap(&table, best_pair, <uint8_t *>data(is_best), &above, bottom, &out)
        cdef int32_t row = last_position(&above) + run
        position = (<char *>&row)[:sizeof(row)]
        return tuple.__new__(_face.Rows, (cells, position, out.first_block, out.blocks, 2)) if run else None

    def trace_scores(self, gotoh, rows, cursor, /):
        cdef GotohInput table = as_gotoh(gotoh)
        cdef Rows cells = as_cell_rows(rows)
        cdef Cursor at = as_cursor(cursor)
        steps = new_bytes(len(rows.positions) // 4 + at.j)
        cdef char *out = steps
        with nogil:
            count = self.backend.trace_scores(&table, &cells, &at, out)
        check_memory(count >= 0)
        return traced(steps, count, at)

    def solve_whole_table(self, gotoh, idx layers, idx best_pair, idx most_gain, idx minimum, idx max_bytes, /):
        cdef GotohInput table = as_gotoh(gotoh)
        cdef RowSpan span = RowSpan(Range(-1, table.x.count + 1), layers, best_pair, most_gain, max_bytes, True)
        cdef Buffer buffer = Buffer(NULL, 0)
        cdef Path path
        memset(&path, 0, sizeof(path))
        call = start_call(self.backend, None)
        with nogil:
            done = solve_row_span(&call.job, &table, span, minimum, &buffer, &path)
            free(buffer.data)
        try:
            check_memory(done)
            return path_object(&path, table.x.count, table.mode == LOCAL)
        finally:
            free(path.steps)

    def score_lanes(self, inputs, xs, ys, bint shares_y, listener, /):
        cdef ShortPairInput shared = as_short_pair_input(inputs)
        pairs, call = ShortPairs(xs, ys), start_call(self.backend, listener)
        with nogil:
            done = self.backend.score_lanes(&call.job, &shared, pairs.at, pairs.count, shares_y)
        call.finish(done)
        return [
            None if pair.path.score == NO_SCORE else (pair.path.score, pair.end_rows.start, pair.end_rows.stop)
            for pair in pairs.at[:pairs.count]
        ]

    def solve_short_pairs(self, inputs, xs, ys, minimums, scored, listener, /):
        cdef ShortPairInput shared = as_short_pair_input(inputs)
        pairs, call = ShortPairs(xs, ys, minimums), start_call(self.backend, listener)
        for at in range(pairs.count):
            if scored[at]:
                pairs.at[at].path.score, pairs.at[at].end_rows.start, pairs.at[at].end_rows.stop = scored[at]
        with nogil:
            done = solve_short_pairs(&call.job, &shared, pairs.at, pairs.count)
        call.finish(done)
        return pairs.paths(shared.gotoh.mode == LOCAL)

    def solve_by_seeds(self, inputs, index, ys, minimums, listener, /):
        cdef ShortPairInput shared = as_short_pair_input(inputs)
        cdef WordIndex words = as_word_index(index)
        require(shared.gotoh.extend > 0, "a cost for each letter of a gap")
        pairs, call = ShortPairs([index.x] * len(ys), ys, minimums), start_call(self.backend, listener)
        with nogil:
            done = solve_by_seeds(&call.job, &shared, &words, pairs.at, pairs.count)
        call.finish(done)
        return pairs.paths(shared.gotoh.mode == LOCAL)
