# The calls for the paper's problem, on rows and on runs of strips, and those for the LCS of many short pairs.

@cython.internal
cdef class CubicKernel:
    cdef const Backend *backend

    def advance(self, table, origin, bytes positions, idx first_block, idx blocks, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows above = as_bit_rows(origin)
        cdef Numbers wanted = as_numbers(positions)
        result = new_bytes(wanted.count * cubic.layers * layer_bytes(blocks))
        cdef Rows out = Rows(result, wanted, first_block, blocks, cubic.layers)
        # Getting the GIL back from another thread can take longer than this little work.
        if (last_position(&out) - last_position(&above)) * blocks * cubic.layers < 6000:
            done = self.backend.advance(&cubic, &above, &out)
        else:
            with nogil:
                done = self.backend.advance(&cubic, &above, &out)
        check_memory(done)
        return result

    def column(self, row, idx j, /):
        cdef Rows bits = as_bit_rows(row)
        result = new_bytes(bits.layers * sizeof(int32_t))
        for k in range(bits.layers):
            (<int32_t *>data(result))[k] = self.backend.value(layer_of(&bits, 0, k), j)
        return result

    def stack_bound(self, bytes lowest, bytes below, idx columns, /):
        cdef idx size = layer_bytes(blocks_for(columns))
        require(len(lowest) == len(below) == size, "whole layers")
        result = new_bytes(size)
        memcpy(<char *>result, <char *>lowest, size)
        cdef Rows out = Rows(result, Numbers(NULL, 0), 0, blocks_for(columns), 1)
        cdef Rows lower = Rows(below, Numbers(NULL, 0), 0, blocks_for(columns), 1)
        with nogil:
            self.backend.stack_bound(layer_of(&out, 0, 0), layer_of(&lower, 0, 0), columns)
        return result

    def reach(self, row, opposite, idx m, idx total, /):
        cdef Rows near = as_bit_rows(row), far = as_bit_rows(opposite)
        with nogil:
            columns = self.backend.reach(&near, &far, m, total, NULL).columns
        return range_object(columns)

    def join(self, before, after, windows, idx lower_bound, /):
        cdef Rows v = as_bit_rows(before), h = as_bit_rows(after)
        cdef WindowEnds ends = as_windows(windows)
        with nogil:
            split = self.backend.join(&v, &h, &ends, lower_bound)
        return split_object(split)

    def trace(self, table, rows, cursor, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows bits = as_bit_rows(rows)
        cdef Cursor at = as_cursor(cursor)
        steps = new_bytes(len(rows.positions) // 4 + at.j)
        cdef char *out = steps
        with nogil:
            count = self.backend.trace(&cubic, &bits, &at, out)
        return traced(steps, count, at)

    def push(self, table, row, limits, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows front = as_bit_rows(row)
        cdef Round this_round = Round(
            as_bit_rows(limits.x_ahead), as_bit_rows(limits.y_ahead), limits.x_lower_bound,
            limits.y_lower_bound, limits.height, limits.stop, limits.max_work, limits.max_bytes)
        buffer = new_bytes(((this_round.stop - last_position(&front)) // this_round.height + 1) * sizeof(Rows))
        cdef Rows *rows = <Rows *>data(buffer)
        cdef idx count = 0
        cdef c_bool is_alive = True
        call = start_call(self.backend, listener)
        with nogil:
            done = push_front(&call.job, &cubic, front, &this_round, rows, &count, &is_alive)
        try:
            call.finish(done)
            return [row_object(rows + at) for at in range(count)], is_alive
        finally:
            for at in range(count):
                free(rows[at].data)

    def losses(self, row, x_bound, y_bound, /):
        cdef Rows front = as_bit_rows(row), x = as_bit_rows(x_bound), y = as_bit_rows(y_bound)
        least = self.backend.least_losses(&front, &x, &y)
        return least.x, least.y

    def follow(self, table, origin, bytes outline, layers, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Range computed = Range(layers.start, layers.stop)
        cdef Rows row = as_bit_rows(origin)
        cdef OutlineStrip *strips = <OutlineStrip *>data(outline)
        cdef idx count = len(outline) // sizeof(OutlineStrip)
        if not count:
            return origin
        call = start_call(self.backend, listener)
        with nogil:
            last = follow_outline(&call.job, &cubic, &row, strips, count, computed)
        try:
            call.finish(last.data != NULL)
            return row_object(&last)
        finally:
            free(last.data)

    def cross(self, table, start, tuple targets, idx lower_bound, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        row, columns, layers = start
        cdef Rows front = as_bit_rows(row)
        cdef Extent crossed = as_extent(columns, layers)
        cdef idx count = len(targets)
        buffer = new_zeros(count * (sizeof(Crossing) + sizeof(Rows)))
        cdef Crossing *out = <Crossing *>data(buffer)
        cdef Rows *opposites = <Rows *>(out + count)
        for at in range(count):
            opposites[at] = as_bit_rows(targets[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = cross_front(&call.job, &cubic, front, crossed, opposites, count, lower_bound, out)
        try:
            call.finish(done)
            own, opposite = [], []
            for at in range(count):
                own.append(strip_object(row, &out[at].own))
                opposite.append(strip_object(row_object(&out[at].opposite.origin), &out[at].opposite))
                row, crossed = row_object(&out[at].bottom), out[at].crossed
            return own, opposite, (row, range_object(crossed.columns), range_object(crossed.layers))
        finally:
            for at in range(count):
                free(out[at].bottom.data)
                free(out[at].opposite.origin.data)

    def trace_strips(self, table, tuple strips, idx i, cursor, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Cursor at = as_cursor(cursor)
        packed = pack_strips(strips)
        cdef Strip *first = <Strip *>data(packed)
        cdef idx count = len(strips)
        steps = new_bytes(i - last_position(&first.origin) + at.j)
        cdef char *out = steps
        call = start_call(self.backend, listener)
        with nogil:
            written = trace_through(&call.job, &cubic, first, count, i, &at, out)
        call.finish(written >= 0)
        return traced(steps, written, at)

    def join_strips(self, starts, rows_after, windows, idx lower_bound, idx upper_bound, listener, /):
        v_strips, h_strips = pack_strips(starts[1]), pack_strips(rows_after[1])
        cdef JoinSide v = as_join_side(starts[0], v_strips, starts[2])
        cdef JoinSide h = as_join_side(rows_after[0], h_strips, rows_after[2])
        cdef WindowEnds ends = as_windows(windows)
        cdef Split split = Split(0, 0, -1, 0, 0)
        call = start_call(self.backend, listener)
        with nogil:
            done = join_through(&call.job, &v, &h, &ends, Range(lower_bound, upper_bound + 1), &split)
        call.finish(done)
        return split_object(split)

    def solve_lanes(self, inputs, xs, ys, minimums, listener, /):
        cdef LaneInput shared = as_lane_input(inputs)
        xs, ys = tuple(xs), tuple(ys)  # another thread could drop a list's strings
        packed = pack_pairs(xs, ys)
        cdef LanePair *pairs = <LanePair *>data(packed)
        cdef idx count = len(xs)
        for at in range(count):
            pairs[at].minimum = max(0, <int>minimums[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = solve_pairs(&call.job, &shared, pairs, count)
        call.finish(done)
        return [(pair.result.plain, pair.result.length, pair.result.i, pair.result.j, pair.result.k, pair.result.prefix)
                for pair in pairs[:count]]

    def trace_lanes(self, inputs, xs, ys, results, listener, /):
        cdef LaneInput shared = as_lane_input(inputs)
        xs, ys = tuple(xs), tuple(ys)
        packed = pack_pairs(xs, ys)
        cdef LanePair *pairs = <LanePair *>data(packed)
        cdef idx count = len(xs)
        cdef LaneResult found
        paths = []
        for at in range(count):
            found.plain, found.length, found.i, found.j, found.k, found.prefix = results[at]
            paths.append(new_bytes(pairs[at].x.count + pairs[at].y.count))
            pairs[at].result, pairs[at].steps = found, <char *>data(paths[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = trace_pairs(&call.job, &shared, pairs, count)
        call.finish(done)
        return [pair.steps[:pair.x.count + pair.y.count - pair.result.length].decode("ascii") for pair in pairs[:count]]

    def solve_state_pairs(self, bytes codes, directions, xs, ys, minimums, bint traceback, listener, /):
        require(len(codes) == 256, "a code for each byte")
        cdef StatePairInput shared
        shared.codes = <uint8_t *>data(codes)
        forward, backward = directions
        shared.automata[0], shared.first_rows[0] = as_automaton(forward[0]), as_cell_rows(forward[1])
        shared.automata[1], shared.first_rows[1] = as_automaton(backward[0]), as_cell_rows(backward[1])
        xs, ys = tuple(xs), tuple(ys)
        cdef idx count = len(xs)
        packed = new_zeros(count * sizeof(StatePair))
        cdef StatePair *pairs = <StatePair *>data(packed)
        paths = []
        for at in range(count):
            pairs[at].x, pairs[at].y, pairs[at].minimum = as_text(xs[at]), as_text(ys[at]), max(0, <int>minimums[at])
            if traceback:
                paths.append(new_bytes(pairs[at].x.count + pairs[at].y.count))
                pairs[at].steps = <char *>data(paths[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = solve_state_pairs(&call.job, &shared, pairs, count)
        call.finish(done)
        return [
            (pair.length, pair.steps[:pair.x.count + pair.y.count - pair.length].decode("ascii"))
            if traceback and pair.length >= pair.minimum else (pair.length, None)
            for pair in pairs[:count]
        ]
