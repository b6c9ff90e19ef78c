"""Motifs, from the text that a user writes to the automata that solvers run.

syntax.py         reading a motif as it is published
notation.py       which letters each of its places accepts; a place is a position of a motif
finding.py        finding a motif in one sequence
conservation.py   finding a motif in both rows of an alignment
automata.py       constraints as finite automata
"""
