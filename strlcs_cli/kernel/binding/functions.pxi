# The calls that are the same for every instruction set.

def reverse(bytes codes, /):
    result = new_bytes(len(codes))
    fill_reversed(as_codes(codes), <uint16_t *>data(result))
    return result

def count_up(int32_t start, int32_t stop, /):
    result = new_bytes(4 * max(0, <idx>stop - start))
    cdef int32_t *out = <int32_t *>data(result)
    for at in range(start, stop):
        out[at - start] = at
    return result

cdef Codes as_codes_below(bytes letters, idx alphabet) except *:
    cdef Codes codes = as_codes(letters)
    for at in range(codes.count):
        if codes.at[at] >= alphabet:
            raise ValueError("the kernel needs letters of the alphabet")
    return codes

def masks(bytes y, idx alphabet, /):
    cdef Codes codes = as_codes_below(y, alphabet)
    result = new_zeros(alphabet * blocks_for(codes.count) * (BLOCK // 8))
    cdef uint64_t *out = <uint64_t *>data(result)
    with nogil:
        fill_masks(codes, out)
    return result

def bound_layer(bytes y, bytes q_accepts, /):
    cdef Codes codes = as_codes(y)
    result = new_zeros(layer_bytes(blocks_for(codes.count)))
    cdef Rows out = Rows(result, Numbers(NULL, 0), 0, blocks_for(codes.count), 1)
    cdef uint8_t *accepts = <uint8_t *>data(q_accepts) if 1 in q_accepts else NULL
    with nogil:
        fill_bound_layer(codes, accepts, layer_of(&out, 0, 0))
    return result

def windows(bytes text, bytes motif, bint anchored, idx start, idx stop, /):
    cdef Codes letters = as_codes(text), places = as_codes(motif)
    require(places.count > 0 and 0 <= start < stop <= letters.count, "a motif and starts")
    size = 4 * (stop - start)
    ends, starts, rows_after = new_zeros(size), new_bytes(size), new_bytes(size)
    cdef WindowList out = WindowList(<int32_t *>data(ends), <int32_t *>data(starts), <int32_t *>data(rows_after), 0, 0)
    with nogil:
        done = find_windows(letters, places, anchored, Range(start, stop), &out)
    check_memory(done)
    return ends, starts[:4 * out.start_count], rows_after[:4 * out.row_count]

def follow_diagonals(bytes x, bytes y, idx max_distance, idx last_row, /):
    cdef Codes x_codes = as_codes(x), y_codes = as_codes(y)
    require(x_codes.count > 0 and 0 <= max_distance <= min(x_codes.count, y_codes.count) and last_row >= 0,
            "a distance within both lengths, and a row")
    steps = new_bytes(x_codes.count + y_codes.count)
    cdef DiagonalPath path = DiagonalPath(-1, 0, 0, steps, 0)
    with nogil:
        done = find_diagonal_path(x_codes, y_codes, max_distance, last_row, &path)
    check_memory(done)
    return (path.distance, path.i, path.j, path.steps[:path.count].decode("ascii")) if path.distance >= 0 else None

def look_up(bytes classes, bytes scores, idx class_count, int cell_bytes, /):
    cdef Codes codes = as_codes_below(classes, class_count)
    cdef idx size = cell_bytes, count = len(scores) // size // max(class_count, 1)
    result = new_bytes(count * codes.count * size)
    for at in range(count):
        fill_by_class(codes, <char *>scores + at * class_count * size, size, <char *>result + at * codes.count * size)
    return result

def live_columns(rows, int cell_bytes, bound, idx bottom, /):
    cdef PruningBound wanted = PruningBound(
        bound.row, bound.column, bound.value, bound.best_pair, bound.insertion, bound.deletion, bound.early_insertion,
        bound.x_loss, as_numbers(bound.y_losses), bound.seed_length)
    cdef Rows above = as_cell_rows(rows)
    return range_object(find_live_columns(&above, cell_bytes, &wanted, bottom))

def locate_seeds(bytes x, bytes y, idx length, /):
    require(length > 0, "seeds with letters")
    cdef Codes x_codes = as_codes(x), y_codes = as_codes(y)
    result = new_bytes(x_codes.count // length * 4)
    cdef int32_t *out = <int32_t *>data(result)
    with nogil:
        done = find_seeds(x_codes, y_codes, length, out)
    check_memory(done)
    return result

def seed_losses(bytes starts, int32_t price, /):
    result = new_bytes(len(starts))
    sum_seed_losses(as_numbers(starts), price, <int32_t *>data(result))
    return result

def longest_chain(bytes starts, idx spacing, /):
    require(spacing > 0, "a spacing")
    result = new_bytes(len(starts))
    cdef idx count = chain_seeds(as_numbers(starts), spacing, <int32_t *>data(result))
    check_memory(count >= 0)
    return result[:4 * count]

def index_words(str x, idx length, /):
    require(x.isascii() and length > 0, "words of plain letters")
    cdef Text text = as_text(x)
    result = new_bytes(4 * index_size(text.count))
    cdef int32_t *out = <int32_t *>data(result)
    with nogil:
        fill_word_index(text, length, out)
    return result

def found_seeds(index, str y, /):
    cdef WordIndex words = as_word_index(index)
    return count_found_seeds(&words, as_text(y))

def join_gaps(bytes x, bytes y, str steps, idx i, idx j, idx max_cells, /):
    cdef Codes x_codes = as_codes(x), y_codes = as_codes(y)
    cdef idx count
    cdef const char *path = PyUnicode_AsUTF8AndSize(steps, &count)
    result = new_bytes(count)
    cdef char *joined = <char *>memcpy(<char *>result, path, count)
    with nogil:
        done = minimize_gaps(x_codes, y_codes, joined, count, i, j, max_cells)
    check_memory(done)
    return result.decode("ascii")

def cigar(str steps, /):
    cdef idx count
    cdef const char *path = PyUnicode_AsUTF8AndSize(steps, &count)
    buffer = new_bytes(2 * count)
    return PyUnicode_FromKindAndData(1, <char *>buffer, write_cigar(path, count, buffer))

cdef const char *utf8(str text) except NULL:
    return PyUnicode_AsUTF8AndSize(text, NULL)

def cigar_length(str cigar, str operations, /):
    return read_cigar(as_text(cigar), utf8(operations), NULL)

def steps_of(str cigar, /):
    cdef idx count = read_cigar(as_text(cigar), "=XDI", NULL)
    require(count >= 0, "a CIGAR")
    steps = PyUnicode_New(count, 127)
    read_cigar(as_text(cigar), "=XDI", <char *>PyUnicode_DATA(steps))
    return steps

cdef str letters_of_steps(str steps, str letters, const char *wanted, str gap_step, bint with_dashes):
    cdef Text text = as_text(letters)
    cdef idx count
    cdef const char *path = PyUnicode_AsUTF8AndSize(steps, &count)
    cdef bint is_plain_row = with_dashes and letters.isascii()  # which needs no copy, as its length is known
    result = PyUnicode_New(count, 127) if is_plain_row else new_bytes(count * text.width)
    cdef char *out = <char *>(PyUnicode_DATA(result) if is_plain_row else data(result))
    cdef idx written = write_letters(path, count, text, wanted, utf8(gap_step)[0], with_dashes, out)
    require(written == count if is_plain_row else written >= 0, "enough letters")
    return result if is_plain_row else PyUnicode_FromKindAndData(text.width, out, written)

def gapped_row(str steps, str letters, str gap_step):
    return letters_of_steps(steps, letters, "=XDI", gap_step, with_dashes=True)

def letters_at(str steps, str letters, str wanted, str gap_step):
    return letters_of_steps(steps, letters, utf8(wanted), gap_step, with_dashes=False)

def differences(str cigar, str x_row, idx start, str unknown, /):
    require(x_row.isascii() and start >= 0, "a row of plain letters")
    cdef const char *runs = utf8(cigar)
    tag = new_bytes(3 * len(x_row) + 20)
    cdef Differences found = write_md_tag(runs, as_text(x_row), start, utf8(unknown), tag)
    require(found.stop >= 0, "enough letters")
    return found.stop, found.identities, found.matches, PyUnicode_DecodeASCII(tag, found.tag_length, NULL)

def inner_runs(str cigar, /):
    cdef InnerRuns found = find_inner_runs(utf8(cigar))
    return cigar[found.text.start:found.text.stop], found.first_column, found.outer_gaps

def without_outer_gaps(str steps, idx runs, /):
    return range_object(strip_gaps(utf8(steps), len(steps), runs))

def core_pairs(str steps, idx j, /):
    result = new_bytes(4 * (len(steps) - count_steps(utf8(steps), len(steps), b"I")))
    write_core_pairs(utf8(steps), len(steps), j, <int32_t *>data(result))
    return result

def has_word(str text, str word, /):
    cdef idx text_bytes, word_bytes
    cdef const char *letters = PyUnicode_AsUTF8AndSize(text, &text_bytes)
    cdef const char *sought = PyUnicode_AsUTF8AndSize(word, &word_bytes)
    return memmem(letters, text_bytes, sought, word_bytes) != NULL

def nth_step(str steps, idx number, str kinds, idx start=0):
    cdef idx count
    cdef const char *path = PyUnicode_AsUTF8AndSize(steps, &count)
    cdef idx found = find_step(path + start, count - start, number, utf8(kinds)) if 0 <= start <= count else -1
    return found if found < 0 else start + found

def letters_in(str steps, idx start, idx stop, /):
    require(0 <= start <= stop <= len(steps), "columns of the alignment")
    cdef const char *path = utf8(steps)
    x_start, y_start = start - count_steps(path, start, b"I"), start - count_steps(path, start, b"D")
    x_stop = x_start + stop - start - count_steps(path + start, stop - start, b"I")
    y_stop = y_start + stop - start - count_steps(path + start, stop - start, b"D")
    return range(x_start, x_stop), range(y_start, y_stop)

# Each two of A to Z. Hashing a new string for each pair of letters would take longer than counting them.
cdef tuple PAIR_NAMES = tuple([chr(65 + pair // 26) + chr(65 + pair % 26) for pair in range(26 * 26)])

cdef inline bint is_capital(Py_UCS4 letter) noexcept:
    return 65 <= <int>letter <= 90

def tally_columns(str steps, str x, str y, idx i, idx j, sheet, /):
    require(sheet is None or isinstance(sheet, dict), "a dict of scores")
    cdef const char *path = utf8(steps)
    cdef Range charged = strip_gaps(path, len(steps), 1)
    cdef Range inner = strip_gaps(path + charged.start, charged.stop - charged.start, len(steps))
    cdef idx deleted = charged.start * (path[0] == b"D") + count_steps(path + charged.start, inner.start, b"D")
    inner = Range(charged.start + inner.start, charged.start + inner.stop)
    cdef idx x_start = i + deleted, y_start = j + inner.start - deleted
    cdef idx at, pair, paired = 0, identities = 0, similar = 0
    cdef int32_t counts[26 * 26]
    cdef Py_UCS4 a, b
    memset(counts, 0, sizeof(counts))
    cdef dict others = {}, scores = {}
    i, j = x_start, y_start
    for at in range(inner.start, inner.stop):
        if path[at] == b"D" or path[at] == b"I":
            i, j = i + (path[at] == b"D"), j + (path[at] == b"I")
            continue
        if not (0 <= i < len(x) and 0 <= j < len(y)):
            require(False, "enough letters")
        a, b = x[i], y[j]
        if is_capital(a) and is_capital(b):
            counts[(<int>a - 65) * 26 + <int>b - 65] += 1
        else:
            name = x[i : i + 1] + y[j : j + 1]
            others[name] = others.get(name, 0) + 1
        i, j, paired, identities = i + 1, j + 1, paired + 1, identities + (path[at] == b"=")
    cdef dict known = <dict>sheet  # a subclass's own lookup is several times slower
    for pair in range(0 if sheet is None else 26 * 26):
        if counts[pair]:
            name = PAIR_NAMES[pair]
            if (score := known.get(name)) is None:
                score = sheet[name]
            scores[name] = score
            similar += counts[pair] if pair % 27 and <double>score > 0 else 0
    if others and sheet is not None:
        for name, count in others.items():
            scores[name] = sheet[name]
            similar += count if name[0] != name[1] and scores[name] > 0 else 0
        scores = dict(sorted(scores.items()))
    end_gaps = len(steps) - (charged.stop - charged.start)
    return scores, paired, identities, similar, end_gaps, range(x_start, i), range(y_start, j)

def safe_runs(bytes history, bytes ends, idx rows, /):
    cdef idx count = len(history) // sizeof(WalkEvent)
    require(count > 0, "the event of the start")
    runs = new_bytes(3 * sizeof(int32_t) * min(rows, count))
    found = find_safe_runs(<WalkEvent *>data(history), count, as_numbers(ends), rows, <int32_t *>data(runs))
    check_memory(found >= 0)
    return runs[:3 * sizeof(int32_t) * found]
