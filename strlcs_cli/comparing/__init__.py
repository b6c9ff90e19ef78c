"""Records to results. comparison.py has the one path that every pair takes."""
