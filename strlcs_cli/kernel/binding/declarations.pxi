# What the binding uses of the C headers, which document it.

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DATA, PyUnicode_FromKindAndData, PyUnicode_KIND
from cpython.unicode cimport PyUnicode_DecodeASCII, PyUnicode_New
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

# The generated C is long and holds no hot loop, so it is compiled for a quick build.
cdef extern from *:
    """
    #if defined(__GNUC__) && !defined(__clang__)
    #pragma GCC optimize("O1")
    #endif
    #pragma GCC diagnostic ignored "-Wunused-function"
    """
    int __builtin_ctzll(uint64_t)
    void *memmem(const void *, size_t, const void *, size_t)

ctypedef Py_ssize_t idx

cdef extern from "backends/backend.h" nogil:
    enum: BLOCK, STRIPE_BYTES
    ctypedef bint c_bool "bool"
    ctypedef struct Range:
        idx start, stop
    ctypedef struct Codes:
        const uint16_t *at
        idx count
    ctypedef struct Numbers:
        const int32_t *at
        idx count
    ctypedef struct Text:
        void *at
        idx count, width
    ctypedef struct Rows:
        char *data
        Numbers positions
        idx first_block, blocks, layers
    ctypedef struct Cursor:
        idx j, layer, value
    ctypedef struct OutlineStrip:
        idx stop
        Range columns
    ctypedef struct Job:
        const Backend *backend
        idx rows, work
        int (*report)(void *) noexcept nogil
        void *listener

    ctypedef struct Layer:
        pass
    ctypedef enum TableKind:
        EXACT, LETTER_BOUND
    ctypedef struct CubicInput:
        Codes x, y
        const uint64_t *masks
        const uint8_t *q_accepts
        idx alphabet, layers
        TableKind kind
    ctypedef struct WindowEnds:
        Numbers x_ends, y_ends, layer_after_p
        idx n, m
    ctypedef struct WindowList:
        int32_t *ends
        int32_t *starts
        int32_t *rows_after
        idx start_count, row_count
    ctypedef struct Split:
        idx i, j, k, prefix, suffix
    ctypedef struct DiagonalPath:
        idx distance, i, j
        char *steps
        idx count
    ctypedef struct Extent:
        Range columns, layers
    ctypedef struct Strip:
        Rows origin
        idx stop
        Extent extent
    ctypedef struct Crossing:
        Strip own, opposite
        Rows bottom
        Extent crossed
    ctypedef struct Round:
        Rows x_ahead, y_ahead
        idx x_lower_bound, y_lower_bound, height, stop, max_work, max_bytes
    ctypedef struct JoinSide:
        CubicInput table
        const Strip *strips
        idx count
        Numbers positions
    ctypedef struct Losses:
        idx x, y
    ctypedef struct LaneInput:
        const uint8_t *codes
        const uint8_t *q_accepts[2]
        Codes p
        Numbers layer_after_p
        idx alphabet, layers, max_bytes, max_gap_cells
        bint anchored
    ctypedef struct LaneResult:
        idx plain, length, i, j, k, prefix
    ctypedef struct LanePair:
        Text x, y
        idx minimum
        LaneResult result
        char *steps

    ctypedef struct AutomatonInput:
        Codes x, y
        Numbers first_transfer
        const int32_t *transfers
        idx most_transfers, states, first_rigid, cell_bytes
        const OutlineStrip *outline
        idx strip_count
    ctypedef struct GotohInput:
        Codes x, y
        Numbers plan_of_row
        const int32_t *plans
        const char *profiles
        idx profile_bytes, cell_bytes, mode
        long long open, extend, bias
        Numbers barred
        idx first_barred_row
    ctypedef struct Cell:
        idx row
        Cursor at
    ctypedef struct BestEnds:
        idx score
        Cell first, last
    const int LOCAL
    const idx NO_SCORE, NEVER_TRACED
    ctypedef struct RowSpan:
        Range rows
        idx layers, best_pair, most_gain, max_bytes
        bint seeks_alternative
    ctypedef struct Buffer:
        char *data
        idx size
    ctypedef struct Path:
        idx score
        char *steps
        idx step_count, start_row, start_column, stop_row
        bint has_equal_alternative, has_copy
    ctypedef struct ShortPairInput:
        const uint8_t *codes
        const int16_t *scores
        idx best_pair, costliest_step, max_bytes
        bint seeks_alternatives
        GotohInput gotoh
    ctypedef struct WordIndex:
        Text x, letters
        const int32_t *table
        idx word_length
    ctypedef struct ShortPair:
        Text x, y
        idx minimum
        Range end_rows
        Path path

    ctypedef struct Backend:
        const char *name
        bint advance(CubicInput *, Rows *, Rows *) nogil
        idx value(Layer, idx) nogil
        void stack_bound(Layer, Layer, idx) nogil
        Extent reach(Rows *, Rows *, idx, idx, const int32_t *) nogil
        Split join(Rows *, Rows *, WindowEnds *, idx) nogil
        Losses least_losses(Rows *, Rows *, Rows *)
        idx trace(CubicInput *, Rows *, Cursor *, char *) nogil
        bint advance_states(AutomatonInput *, Rows *, Rows *) nogil
        Cursor meet_states(AutomatonInput *, Rows *, Rows *, idx *) nogil
        idx trace_states(AutomatonInput *, Rows *, Cursor *, char *) nogil
        bint advance_scores(GotohInput *, Rows *, Rows *, BestEnds *, idx) nogil
        idx leap(GotohInput *, idx, const uint8_t *, Rows *, idx, Rows *) nogil
        idx trace_scores(GotohInput *, Rows *, Cursor *, char *) nogil
        bint score_lanes(Job *, ShortPairInput *, ShortPair *, idx, bint) nogil

    int usable_backends(const Backend **)
    idx last_position(const Rows *)
    idx blocks_for(idx)
    idx layer_bytes(idx)
    idx bytes_of(const Rows *)
    Layer layer_of(Rows *, idx, idx)
    void fill_reversed(Codes, uint16_t *)
    bint find_diagonal_path(Codes, Codes, idx, idx, DiagonalPath *)
    void fill_masks(Codes, uint64_t *)
    void fill_bound_layer(Codes, const uint8_t *, Layer)
    bint find_windows(Codes, Codes, bint, Range, WindowList *)
    bint push_front(Job *, CubicInput *, Rows, Round *, Rows *, idx *, c_bool *)
    Rows follow_outline(Job *, CubicInput *, Rows *, const OutlineStrip *, idx, Range)
    bint cross_front(Job *, CubicInput *, Rows, Extent, Rows *, idx, idx, Crossing *)
    idx trace_through(Job *, CubicInput *, const Strip *, idx, idx, Cursor *, char *)
    bint join_through(Job *, JoinSide *, JoinSide *, WindowEnds *, Range, Split *)
    bint solve_pairs(Job *, LaneInput *, LanePair *, idx)
    bint trace_pairs(Job *, LaneInput *, LanePair *, idx)
    bint solve_row_span(Job *, GotohInput *, RowSpan, idx, Buffer *, Path *)
    bint solve_short_pairs(Job *, ShortPairInput *, ShortPair *, idx)
    bint solve_by_seeds(Job *, ShortPairInput *, WordIndex *, ShortPair *, idx)
    idx index_size(idx)
    idx count_found_seeds(WordIndex *, Text)
    void fill_word_index "index_words"(Text, idx, int32_t *)
    void fill_by_class(Codes, const char *, int, char *)

cdef extern from "general/short_pairs.h" nogil:
    ctypedef struct StatePairInput:
        const uint8_t *codes
        AutomatonInput automata[2]
        Rows first_rows[2]
    ctypedef struct StatePair:
        Text x, y
        idx minimum, length
        char *steps
    bint solve_state_pairs(Job *, StatePairInput *, StatePair *, idx)

cdef extern from "scored/band.h" nogil:
    ctypedef struct PruningBound:
        idx row, column, value, best_pair, insertion, deletion, early_insertion, x_loss
        Numbers y_losses
        idx seed_length

    Range find_live_columns(Rows *, int, PruningBound *, idx)
    bint find_seeds(Codes, Codes, idx, int32_t *)
    void sum_seed_losses(Numbers, int32_t, int32_t *)
    idx chain_seeds(Numbers, idx, int32_t *)

cdef extern from "text/text.h" nogil:
    ctypedef struct InnerRuns:
        Range text
        idx first_column, outer_gaps
    ctypedef struct Differences:
        idx stop, identities, matches, tag_length

    InnerRuns find_inner_runs(const char *)
    Differences write_md_tag(const char *, Text, idx, const char *, char *)
    idx read_cigar(Text, const char *, char *)
    idx write_cigar(const char *, idx, char *)
    idx write_letters(const char *, idx, Text, const char *, char, bint, char *)
    Range strip_gaps(const char *, idx, idx)
    idx count_steps(const char *, idx, char)
    idx find_step(const char *, idx, idx, const char *)
    void write_core_pairs(const char *, idx, idx, int32_t *)
    bint minimize_gaps(Codes, Codes, char *, idx, idx, idx, idx)

cdef extern from "family/beam.h" nogil:
    enum: NOWHERE
    ctypedef struct PairTable:
        idx a, b, entries
        const uint32_t *table
    ctypedef struct BeamInput:
        const Codes *members
        idx member_count, letters, symbols
        const uint16_t *after
        const uint8_t *accepting
        idx states
        Codes starts
        idx first_lenient, q_layers, measured
        const PairTable *pairs
        idx pair_count
        const double *penalties
        idx width, to_beat, threads
    ctypedef struct BeamAnswer:
        uint16_t *symbols
        idx length, upper_bound

    idx entries_for(idx)
    void fill_pair_table(const Rows *, idx, uint32_t *)
    bint search_beam(Job *, BeamInput *, BeamAnswer *)

cdef extern from "general/walk.h" nogil:
    ctypedef struct WalkNode:
        pass
    ctypedef struct WalkEvent:
        pass
    ctypedef struct WalkInput:
        Codes x, y
        idx length
        Numbers facts
        const int32_t *offsets
        const int32_t *targets
        const Rows *bounds
        idx bound_count
        int cell_bytes
        bint is_leftmost, is_recorded
        idx stop, max_work, max_bytes
    ctypedef struct List:
        void *at
        idx count, capacity
    ctypedef struct Walk:
        idx row, first_event
        int32_t *last_rows
        idx letters
        List nodes, events
        bint has_outgrown
    bint walk_rows(const Backend *, const WalkInput *, const WalkNode *, idx, Walk *)
    idx find_safe_runs(const WalkEvent *, idx, Numbers, idx, int32_t *)
