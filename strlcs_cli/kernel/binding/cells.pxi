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

    def score_lanes(self, inputs, ys, listener, /):
        cdef ScoredLaneInput shared = as_scored_lane_input(inputs)
        ys = tuple(ys)  # another thread could drop a list's strings
        packed = pack_scored_pairs(ys)
        cdef ScoredPair *pairs = <ScoredPair *>data(packed)
        cdef idx count = len(ys)
        call = start_call(self.backend, listener)
        with nogil:
            done = self.backend.score_lanes(&call.job, &shared, pairs, count)
        call.finish(done)
        return [(pair.score, pair.end_rows.start, pair.end_rows.stop) for pair in pairs[:count]]

    def trace_windows(self, inputs, ys, scored, listener, /):
        cdef ScoredLaneInput shared = as_scored_lane_input(inputs)
        ys = tuple(ys)
        packed = pack_scored_pairs(ys)
        cdef ScoredPair *pairs = <ScoredPair *>data(packed)
        cdef idx count = len(ys)
        paths = [new_bytes(shared.gotoh.x.count + len(y)) for y in ys]
        for at in range(count):
            pairs[at].score, pairs[at].end_rows.start, pairs[at].end_rows.stop = scored[at]
            pairs[at].steps = <char *>data(paths[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = trace_windows(&call.job, &shared, pairs, count)
        call.finish(done)
        return [
            (pair.steps[:pair.step_count].decode("ascii"), (pair.start_row, pair.start_column), pair.has_rival)
            if pair.step_count >= 0 else None
            for pair in pairs[:count]
        ]
