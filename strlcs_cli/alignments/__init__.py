"""Alignments as steps, what is counted in them, and their significance."""
