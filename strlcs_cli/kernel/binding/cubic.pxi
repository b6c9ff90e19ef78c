# The calls for the paper's problem: on rows, on runs of strips, and on many short pairs.

@cython.internal
cdef class CubicKernel:
    cdef const Backend *backend

    def advance(self, table, origin, bytes positions, idx first_block, idx blocks, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows above = as_bit_rows(origin)
        cdef Numbers wanted = as_positions(positions, last_position(&above), cubic.x.count + 1)
        require(above.layers >= cubic.layers and above.first_block <= first_block, "known blocks and layers")
        require(0 < blocks <= blocks_for(cubic.y.count) - first_block, "blocks inside Y")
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

    def reach(self, row, opposite, idx m, idx total, bytes least, /):
        cdef Rows near = as_bit_rows(row), far = as_bit_rows(opposite)
        cdef Numbers each = as_numbers(least)
        require(far.layers == near.layers and each.count in (0, near.layers), "equal layers")
        with nogil:
            columns = self.backend.reach(&near, &far, m, total, each.at if each.count else NULL)
        return range_object(columns)

    def stairs(self, x, y, idx lower_bound, /):
        cdef Solo x_solo = as_solo(x), y_solo = as_solo(y)
        require(x_solo.behind.layers == y_solo.behind.layers, "equal layers")
        result = new_bytes(blocks_for(y_solo.length) * sizeof(Stair))
        self.backend.stairs(&x_solo, &y_solo, lower_bound, <Stair *>data(result))
        return result

    def join(self, before, after, windows, idx lower_bound, /):
        cdef Rows v = as_bit_rows(before), h = as_bit_rows(after)
        cdef WindowEnds ends = as_windows(windows, v.layers)
        as_positions(before.positions, 0, ends.x_ends.count)
        require(v.layers == h.layers, "equal layers")
        with nogil:
            split = self.backend.join(&v, &h, &ends, lower_bound)
        return split_object(split)

    def join_whole(self, forward, backward, bytes starts, bytes rows_after, windows, idx p_length, /):
        cdef CubicInput v = as_cubic(forward), h = as_cubic(backward)
        cdef WindowEnds ends = as_windows(windows, v.layers)
        check_one_table(&v, &h, &ends)
        cdef Numbers v_rows = as_positions(starts, 0, ends.x_ends.count)
        cdef Numbers h_rows = as_positions(rows_after, 0, ends.n + 1)
        cdef Split split
        with nogil:
            done = self.backend.join_whole(&v, &h, v_rows, h_rows, &ends, p_length, &split)
        check_memory(done)
        return split_object(split)

    def trace(self, table, rows, cursor, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows bits = as_bit_rows(rows)
        cdef Cursor at = as_cursor(cursor, cubic.y, bits.layers)
        require(bits.layers <= cubic.layers, "the table's layers")
        steps = new_bytes(as_positions(rows.positions, 0, cubic.x.count).count + at.j)
        cdef char *out = steps
        with nogil:
            count = self.backend.trace(&cubic, &bits, &at, out)
        return traced(steps, count, at)

    def push(self, table, row, limits, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows front = as_row_of(row, &cubic)
        cdef Round this_round = Round(
            as_row_of(limits.x_ahead, &cubic), as_row_of(limits.y_ahead, &cubic), limits.x_lower_bound,
            limits.y_lower_bound, limits.height, limits.stop, limits.max_work, limits.max_bytes)
        require(this_round.height > 0 and last_position(&front) <= this_round.stop <= cubic.x.count, "rows inside X")
        buffer = new_bytes(((this_round.stop - last_position(&front)) // this_round.height + 1) * sizeof(Rows))
        cdef Rows *rows = <Rows *>data(buffer)
        cdef idx count = 0
        cdef c_bool is_alive = True
        call = start_call(self.backend, listener)
        call.job.threads = limits.threads
        with nogil:
            done = push_front(&call.job, &cubic, front, &this_round, rows, &count, &is_alive)
        try:
            call.finish(done)
            return [row_object(rows + at) for at in range(count)], is_alive
        finally:
            for at in range(count):
                free(rows[at].data)

    def losses(self, row, x_solo, y_solo, /):
        cdef Rows front = as_bit_rows(row), x = as_bit_rows(x_solo), y = as_bit_rows(y_solo)
        require(front.layers == x.layers == y.layers, "equal layers")
        least = least_losses(self.backend, &front, &x, &y)
        return least.x, least.y

    def follow(self, table, origin, bytes outline, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows row = as_row_of(origin, &cubic)
        cdef OutlineStrip *strips = <OutlineStrip *>data(outline)
        cdef idx count = len(outline) // sizeof(OutlineStrip)
        if not count:
            return origin
        for at in range(count):
            top = strips[at - 1].stop if at else last_position(&row)
            require(top <= strips[at].stop <= cubic.x.count, "ascending strips")
            checked_columns(strips[at].columns, &cubic)
        call = start_call(self.backend, listener)
        with nogil:
            last = follow_outline(&call.job, &cubic, &row, strips, count)
        try:
            call.finish(last.data != NULL)
            return row_object(&last)
        finally:
            free(last.data)

    def cross(self, table, row, columns, tuple targets, idx lower_bound, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Rows front = as_row_of(row, &cubic)
        cdef Crossing first = Crossing(front, front, as_columns(columns, &cubic))
        cdef idx count = len(targets), top = last_position(&front)
        buffer = new_zeros(count * (sizeof(Crossing) + sizeof(Rows)))
        cdef Crossing *out = <Crossing *>data(buffer)
        cdef Rows *opposites = <Rows *>(out + count)
        for at in range(count):
            opposites[at] = as_row_of(targets[at], &cubic)
            require(top <= cubic.x.count - last_position(opposites + at), "rows further down")
            top = cubic.x.count - last_position(opposites + at)
        call = start_call(self.backend, listener)
        with nogil:
            done = cross_front(&call.job, &cubic, first, opposites, count, lower_bound, out)
        try:
            call.finish(done)
            return [(row_object(&each.row), row_object(&each.opposite), range_object(each.columns))
                    for each in out[:count]]
        finally:
            for at in range(count):
                free(out[at].row.data)
                free(out[at].opposite.data)

    def trace_strips(self, table, tuple strips, idx i, cursor, listener, /):
        cdef CubicInput cubic = as_cubic(table)
        cdef Cursor at = as_cursor(cursor, cubic.y, cubic.layers)
        packed = pack_strips(strips, &cubic)
        cdef Strip *first = <Strip *>data(packed)
        cdef idx count = len(strips)
        require(last_position(&first[count - 1].origin) < i <= first[count - 1].stop, "a row of the last strip")
        steps = new_bytes(i - last_position(&first.origin) + at.j)
        cdef char *out = steps
        call = start_call(self.backend, listener)
        with nogil:
            written = trace_through(&call.job, &cubic, first, count, i, &at, out)
        call.finish(written >= 0)
        return traced(steps, written, at)

    def join_strips(self, starts, rows_after, windows, idx lower_bound, idx upper_bound, listener, /):
        cdef JoinSide v, h
        kept_alive = fill_join_side(&v, starts), fill_join_side(&h, rows_after)
        cdef WindowEnds ends = as_windows(windows, v.table.layers)
        check_one_table(&v.table, &h.table, &ends)
        require(v.positions.at[v.positions.count - 1] < ends.x_ends.count, "an end for each start")
        cdef Split split = Split(0, 0, -1, 0, 0)
        call = start_call(self.backend, listener)
        with nogil:
            done = join_through(&call.job, &v, &h, &ends, Range(lower_bound, upper_bound + 1), &split)
        call.finish(done)
        return split_object(split)

    def solve_lanes(self, question, xs, ys, minimums, listener, /):
        cdef LaneQuestion asked = as_question(question)
        xs, ys = tuple(xs), tuple(ys)  # another thread could drop a list's strings
        packed = pack_pairs(xs, ys)
        cdef LanePair *pairs = <LanePair *>data(packed)
        cdef idx count = len(xs)
        for at in range(count):
            pairs[at].minimum = max(0, <int>minimums[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = solve_pairs(&call.job, &asked, pairs, count)
        call.finish(done)
        return [(pair.result.plain, pair.result.length, pair.result.i, pair.result.j, pair.result.k, pair.result.prefix)
                for pair in pairs[:count]]

    def trace_lanes(self, question, xs, ys, results, listener, /):
        cdef LaneQuestion asked = as_question(question)
        xs, ys = tuple(xs), tuple(ys)
        packed = pack_pairs(xs, ys)
        cdef LanePair *pairs = <LanePair *>data(packed)
        cdef idx count = len(xs)
        cdef LaneResult found
        paths = []
        for at in range(count):
            found.plain, found.length, found.i, found.j, found.k, found.prefix = results[at]
            n, m = pairs[at].x.count, pairs[at].y.count
            require(0 <= found.i <= n and 0 <= found.j <= m and 0 <= found.k < asked.layers, "a split for each pair")
            require(0 <= found.length <= min(n, m), "a solution for each pair")
            paths.append(new_bytes(n + m))
            pairs[at].result, pairs[at].steps = found, <char *>data(paths[at])
        call = start_call(self.backend, listener)
        with nogil:
            done = trace_pairs(&call.job, &asked, pairs, count)
        call.finish(done)
        return [pair.steps[:pair.x.count + pair.y.count - pair.result.length].decode("ascii") for pair in pairs[:count]]
