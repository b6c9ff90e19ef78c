"""Pairs and families to results. comparison.py has the path that every pair takes."""
