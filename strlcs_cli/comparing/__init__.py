"""Pairs to results. comparison.py has the one path that every pair takes; lcs.py and aligning.py finish it."""

from strlcs_cli.comparing.comparison import AnyComparison, Compared, Comparison

__all__ = ["AnyComparison", "Compared", "Comparison"]
