# The search of a family.

def pair_table(rows, idx columns, /):
    cdef Rows whole = as_bit_rows(rows)
    require(whole.first_block == 0 and whole.blocks == blocks_for(columns), "rows with every column")
    result = new_bytes(whole.positions.count * whole.layers * entries_for(columns) * sizeof(uint32_t))
    fill_pair_table(&whole, columns, <uint32_t *>data(result))
    return result

def search_family(beam, listener, /):
    cdef idx member_count = len(beam.members), pair_count = len(beam.pairs), layers = max(beam.q_layers, 1)
    cdef idx longest = max(map(len, beam.members)) // 2
    require(longest < NOWHERE - 1 and len(beam.penalties) // <idx>sizeof(double) > 8 * longest, "a penalty for each rest")
    require(len(beam.after) == 2 * len(beam.accepting) * beam.symbols, "a transition for each state and symbol")
    require(beam.width > 0 and beam.width * beam.symbols < 2**32 and beam.measured <= member_count, "a width and members")
    packed_members, packed_pairs = new_bytes(member_count * sizeof(Codes)), new_bytes(pair_count * sizeof(PairTable))
    cdef Codes *members = <Codes *>data(packed_members)
    cdef PairTable *pairs = <PairTable *>data(packed_pairs)
    for at, member in enumerate(beam.members):
        members[<idx>at] = as_codes(member)
    cdef idx a, b
    for at, (a, b, table) in enumerate(beam.pairs):
        require(len(table) == (members[a].count + 1) * layers * entries_for(members[b].count) * 4, "whole pair tables")
        pairs[<idx>at] = PairTable(a, b, entries_for(members[b].count), <uint32_t *>data(table))
    cdef BeamInput given = BeamInput(
        members, member_count, beam.letters, beam.symbols, <uint16_t *>data(beam.after), <uint8_t *>data(beam.accepting),
        len(beam.accepting), as_codes(beam.starts), beam.first_lenient, beam.q_layers, beam.measured, pairs, pair_count,
        <double *>data(beam.penalties), beam.width, beam.to_beat, beam.threads)
    symbols = new_bytes(2 * members[0].count)
    cdef BeamAnswer answer = BeamAnswer(<uint16_t *>data(symbols), -1, 0)
    cdef LongCall call = start_call(NULL, listener)
    with nogil:
        done = search_beam(&call.job, &given, &answer)
    call.finish(done)
    return symbols[:2 * answer.length] if answer.length >= 0 else None, answer.upper_bound
