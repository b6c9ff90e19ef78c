"""The paper's two algorithms in plain Python, with its letters, to be read beside it."""
