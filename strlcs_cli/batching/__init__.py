"""A batch, in chunks. A chunk is the whole job, from raw records to the text that is written.

chunks.py cuts the input, answering.py answers one chunk, workers.py has that done here or in other processes, and
gathering.py puts the answers together.
"""
