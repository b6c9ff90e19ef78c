"""What the reader of a result should be told, because the result alone could mislead."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from strlcs_cli.comparing import AnyComparison, Compared
from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.model import Alphabet, Notify
from strlcs_cli.notices.infeasible import infeasible_notices
from strlcs_cli.notices.inputs import (
    alphabet_notices,
    are_clearly_proteins,
    case_notices,
    has_protein_code,
    motif_notices,
)
from strlcs_cli.notices.log import Notice, NoticeLog, Probe
from strlcs_cli.notices.optimum import lcs_notices, rotation_notice
from strlcs_cli.notices.orientation import may_be_turned, orientation_notices
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.scope import has_only_bases
from strlcs_cli.selecting import Selection
from strlcs_cli.solvers import Settings

MOST_ORIENTED = 100  # pairs in one run


class Notices:
    """The notices of one run. With nobody to `notify`, none is looked for."""

    def __init__(
        self, comparison: AnyComparison, settings: Settings, notify: Notify | None, selection: Selection
    ) -> None:
        self.comparison, self.log, self._oriented = comparison, NoticeLog(notify or (lambda _: None)), 0
        self._has_protein_code = has_protein_code(comparison.constraints)
        self._of_motifs = cache(partial(motif_notices, comparison))
        of_its_kind: list[Probe] = [lcs_notices]
        if not isinstance(comparison, LcsComparison):
            from strlcs_cli.comparing.aligning import ScoredComparison
            from strlcs_cli.notices.alignment import AlignmentNotices
            from strlcs_cli.selecting.search import Search

            assert isinstance(comparison, ScoredComparison)
            search = selection.search or Search(comparison, settings)
            of_its_kind = AlignmentNotices(search, seeks_further=not selection.max_hits).probes
        self._probes = [self._of_inputs, self._of_outcome, *of_its_kind] if notify else []

    def add(self, compared: Compared[Any]) -> None:
        """This runs for every read of a batch, so the usual case, with no notice, has to be quick."""
        for probe in self._probes:
            try:
                if notices := probe(compared):
                    self.log.add(notices)
            except Exception:  # whatever stops a probe, such as a lack of memory, must not cost the result
                continue

    def _of_inputs(self, compared: Compared[Any]) -> Iterable[Notice]:
        pair, result = compared.pair, compared.result
        notices = self._of_motifs(result.alphabet)
        if self.comparison.scope.alphabet == "auto" and not self._is_beyond_doubt(pair, result.alphabet):
            return [*alphabet_notices(pair, result), *notices]
        return case_notices(pair) if result.alphabet == "text" else notices

    def _is_beyond_doubt(self, pair: Pair, alphabet: Alphabet) -> bool:
        if alphabet == "protein":
            return not self._has_protein_code and are_clearly_proteins(pair)
        return alphabet == "dna" and has_only_bases(pair)

    def _of_outcome(self, compared: Compared[Any]) -> Iterable[Notice]:
        comparison, pair, result = self.comparison, compared.pair, compared.result
        notices: list[Notice] = []
        if comparison.scope.circular:
            notices += [rotation_notice(each.result) for each in compared.hits if not each.is_cut_exact][:1]
        if result.y.strand_tied and not result.is_empty:  # an empty alignment has no strand
            message = f"both strands of {pair.y.id} do equally well against {pair.x.id}, so + may be the wrong one."
            notices.append(Notice("tied between the strands", message))
        if result.reason:
            notices += infeasible_notices(comparison, pair, result)
        elif self._oriented < MOST_ORIENTED and may_be_turned(compared, comparison):
            self._oriented += 1
            notices += orientation_notices(compared, comparison)
        return notices
