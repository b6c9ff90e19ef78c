"""What the reader of a result should be told, because the result alone could mislead."""

from collections.abc import Callable
from functools import partial
from typing import Any

from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.compare.pairs import has_only_bases
from strlcs_cli.compare.selection import Selection
from strlcs_cli.model import Alphabet, Pair
from strlcs_cli.notices.infeasible import infeasible_notices
from strlcs_cli.notices.inputs import (
    alphabet_notices,
    are_clearly_proteins,
    case_notices,
    has_protein_code,
    motif_notices,
)
from strlcs_cli.notices.log import Notice, NoticeLog, findings_of
from strlcs_cli.notices.optimum import add_lcs_notices, rotation_notice
from strlcs_cli.notices.orientation import may_be_turned, orientation_notices
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import NeedsAllMemory


class Notices:
    """Looks at results, and adds to the log what it finds."""

    def __init__(self, comparison: AnyComparison, settings: Settings, log: NoticeLog, selection: Selection) -> None:
        self._comparison, self._log = comparison, log
        self._of_motifs: dict[Alphabet, list[Notice]] = {}
        self._has_protein_code = has_protein_code(comparison.constraints)
        self._seeks_orientation = True
        self._add_for_its_kind: Callable[[Compared[Any]], None] = partial(add_lcs_notices, log)
        if selection.search:
            from strlcs_cli.notices.alignment import AlignmentNotices

            of_alignments = AlignmentNotices(selection.search, settings, log, seeks_further=not selection.max_hits)
            self._add_for_its_kind = of_alignments.add

    def add(self, compared: Compared[Any]) -> None:
        """This runs for every read of a batch, so the usual case, with no notice, has to be quick."""
        try:
            self._add_for_any_kind(compared)
            self._add_for_its_kind(compared)
        except NeedsAllMemory:
            raise
        except Exception:  # a notice must never cost the result
            return

    def _add_for_any_kind(self, compared: Compared[Any]) -> None:
        comparison, log, pair, result = self._comparison, self._log, compared.pair, compared.result
        sequences, alphabet = comparison.sequences, result.alphabet
        is_clear = has_only_bases(pair) if alphabet == "dna" else self._are_plain_proteins(pair, alphabet)
        if sequences.alphabet == "auto" and not is_clear:
            log.add(alphabet_notices(pair, result))
        if alphabet == "text":
            log.add(case_notices(pair))
        if (of_motifs := self._of_motifs.get(alphabet)) is None:
            of_motifs = self._of_motifs[alphabet] = motif_notices(comparison, alphabet)
        if of_motifs:
            log.add(of_motifs)
        if sequences.circular:
            log.add([rotation_notice(each.result) for each in compared.hits if not each.is_cut_exact][:1])
        if result.y.strand_tied and not result.is_empty:  # an empty alignment has no strand
            message = f"both strands of {pair.y.id} do equally well against {pair.x.id}, so + may be the wrong one."
            log.add([Notice("tied between the strands", message)])
        if result.reason:
            log.add(findings_of(partial(infeasible_notices, comparison, pair, result)))
        elif self._seeks_orientation and may_be_turned(compared, comparison):
            log.look("orientation", partial(orientation_notices, compared, comparison))
            self._seeks_orientation = log.may_look("orientation")

    def _are_plain_proteins(self, pair: Pair, alphabet: Alphabet) -> bool:
        return alphabet == "protein" and not self._has_protein_code and are_clearly_proteins(pair)
