"""Scored alignment with affine gaps, by Gotoh's algorithm, under any mix of motifs.

engine.py            the entry point, which enforces motifs as they are needed
scheme.py            the scores, the gap costs and the treatment of ends
gotoh.py             filling and tracing back the table of one pair
band.py              the kernel's input for that table, and the part of the table that has to be filled
columns.py           the motifs as an automaton that reads the columns of an alignment
row_plans.py         which states of that automaton each row needs
short_pairs.py       many short pairs in one call of the kernel
ties.py              whether Y aligns equally well elsewhere in X
gotoh_reference.py   the same algorithm in plain Python, which tests compare with
"""
