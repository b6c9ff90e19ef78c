"""A batch, in chunks. A chunk is the whole job, from raw records to the text that is written.

running.py goes through the questions. chunks.py cuts their input, answering.py answers one chunk, workers.py has that
done here or in other processes, and gathering.py puts the answers together.
"""
