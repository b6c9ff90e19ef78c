"""Motifs: their notation, finding them in a sequence, and their automata."""
