"""Records to results. comparison.py has the one path that every pair takes; lcs.py and aligning.py finish it."""

from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.comparing.posing import PosedPair, Scope, suggest_words
from strlcs_cli.comparing.ranking import Hits
from strlcs_cli.comparing.regions import parse_region

__all__ = ["Comparison", "Hits", "Pair", "PosedPair", "ResultT", "Scope", "parse_region", "suggest_words"]
