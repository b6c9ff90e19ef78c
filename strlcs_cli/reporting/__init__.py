"""Results to text and pictures. Nothing here computes an answer."""
