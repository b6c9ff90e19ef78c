"""Results to text and pictures. Nothing here computes an answer. formats.py says how to add a format."""
