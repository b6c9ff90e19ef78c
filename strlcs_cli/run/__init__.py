"""Running a request on pairs: one pair, a program's stream of them, or the files of a batch.

The pairs are cut into chunks. A Job (job.py) answers one chunk, from its records to its output. The Runner (runner.py)
hands the chunks to a pool, and puts the answers together in order. batch.py does that for files.
"""
