"""Records to results. comparison.py has the one path that every pair takes; lcs.py and aligning.py finish it."""

from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.regions import parse_region
from strlcs_cli.posing.scope import PosedPair, Scope, suggest_words
from strlcs_cli.selecting.ranking import Hits

__all__ = ["Comparison", "Hits", "Pair", "PosedPair", "ResultT", "Scope", "parse_region", "suggest_words"]
