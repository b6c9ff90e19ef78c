"""The notices for each pair that is written, and for what a run has left out."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from strlcs_cli.compare.alphabet import has_only_bases
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.ranking import Compared, Ranking, Tally
from strlcs_cli.model import Alphabet, Pair
from strlcs_cli.notices.inputs import alphabet_notices, are_clearly_proteins, case_notices, motif_notices
from strlcs_cli.notices.log import OUT_OF_MEMORY, Notice, NoticeLog, findings_of, name_a_few
from strlcs_cli.notices.strands import fits_by_chance, infeasible_notices, may_be_turned, orientation_notices
from strlcs_cli.request import Request
from strlcs_cli.result import AnyResult, Result

OTHER_STRAND = " Only one strand of Y was tried; --strand both tries the other too."


class PairNotices:
    """Checks results, and adds what it finds to a log. alignments.py has a subclass for scored alignments."""

    def __init__(self, comparison: AnyComparison, log: NoticeLog) -> None:
        self._comparison, self._request, self._log = comparison, comparison.request, log
        self._of_motifs: dict[Alphabet, list[Notice]] = {}
        self._names_a_best = self._request.best or self._request.needs.placement
        self._checks_orientation = True

    def add(self, ranking: Ranking[Any]) -> None:
        """This runs for every read of a batch, so the usual case, with no notice, has to be quick."""
        first = ranking.kept[0]
        try:
            self._add_for_any_kind(first)
            self._add_for_its_kind(first)
        except OUT_OF_MEMORY:
            pass
        if ranking.is_tied and self._names_a_best:
            message = f"{ranking.y.id} does as well against another X as against {first.pair.x.id}, which comes first."
            self._log.add([Notice("picked from equally good ones", message)])

    def _add_for_any_kind(self, compared: Compared[Any]) -> None:
        comparison, request, log = self._comparison, self._request, self._log
        pair, result, alphabet = compared.pair, compared.result, compared.result.alphabet
        is_clear = has_only_bases(pair) if alphabet == "dna" else self._are_plain_proteins(pair, alphabet)
        if request.alphabet == "auto" and not is_clear:
            log.add(alphabet_notices(pair, result))
        if alphabet == "text":
            log.add(case_notices(pair))
        if (of_motifs := self._of_motifs.get(alphabet)) is None:
            of_motifs = self._of_motifs[alphabet] = motif_notices(request.motifs, alphabet)
        if of_motifs:
            log.add(of_motifs)
        if request.circular:
            log.add([rotation_notice(each.result) for each in compared.hits if not each.is_cut_exact][:1])
        if result.y.strand_tied and not result.is_empty:  # an empty alignment has no strand
            message = f"both strands of {pair.y.id} do equally well against {pair.x.id}, so + may be the wrong one."
            log.add([Notice("tied between the strands", message)])
        if result.reason:
            log.add(findings_of(partial(infeasible_notices, comparison, pair, result)))
        elif self._checks_orientation and may_be_turned(result, request):
            log.check("orientation", partial(orientation_notices, compared, comparison))
            self._checks_orientation = log.may_check("orientation")

    def _are_plain_proteins(self, pair: Pair, alphabet: Alphabet) -> bool:
        return alphabet == "protein" and not self._comparison.alphabets.has_protein_code and are_clearly_proteins(pair)

    def _add_for_its_kind(self, compared: Compared[Any]) -> None:
        result: Result = compared.result
        if result.reason:
            return
        if compared.p_in and "scattered" in compared.p_in:
            side = result.x if compared.p_in[0] == "scattered" else result.y
            self._log.add([scattered_notice([side.id])])
        if fits_by_chance(result):
            short, long = (result.x, result.y) if result.x.length < result.y.length else (result.y, result.x)
            message = (
                f"{short.id} is so much shorter than {long.id} that almost any sequence would fit as well. "
                "The length does not show that they are related; `strlcs align` finds where it belongs."
            )
            self._log.add([Notice("so unequal in length that the shorter fits by chance", message)])


def scattered_notice(ids: list[str]) -> Notice:
    holds, its, it_has = ("hold", "their", "they have") if ids[1:] else ("holds", "its", "it has")
    return Notice(
        "solved with a P that X or Y holds only scattered",
        f"{name_a_few(ids)} {holds} P only as scattered letters, so {its} LCS does not show that {it_has} the site. "
        "--anchored demands P in one piece.",
    )


def rotation_notice(result: AnyResult) -> Notice:
    """For a result whose cut is not known to be the best."""
    x, y = result.x, result.y
    if y.region is None:
        return Notice("left unrotated", f"{y.id} shares no words with {x.id}, so it is not rotated.")
    turned = [(side.id, *side.region) for side in (x, y) if side.region and side.before_origin]
    what = " and ".join("{} is rotated to the region {:,}-{:,}".format(*each) for each in turned)
    return Notice(
        "compared on one rotation only",
        f"{what or f'neither {x.id} nor {y.id} is rotated'}. The result is exact for that rotation. "
        "No other was tried, and a site across the cut is not seen.",
    )


def left_out_notices(request: Request, tally: Tally) -> Iterator[str]:
    hint = "" if request.strand == "both" else OTHER_STRAND
    drops_worse_xs = request.best and tally.with_a_choice > 0  # those are not all filtered, so not counted
    if drops_worse_xs and tally.without_a_pass:
        count, verb = tally.without_a_pass, "has" if tally.without_a_pass == 1 else "have"
        message = f"{count:,} of {tally.rankings:,} records of Y {verb} no X that passes the filters."
        yield message + hint * bool(tally.dna_filtered)
    elif tally.failed and not drops_worse_xs:
        yield _of_filters(tally, "hit" if request.max_hits else "pair") + hint * bool(tally.dna_filtered)
    if tally.by_chance:
        yield _of_chance(tally) + hint * bool(tally.dna_by_chance)


def _of_filters(tally: Tally, unit: str) -> str:
    total, infeasible = tally.passed + tally.failed, tally.failed_infeasible
    if total == 1:
        return f"the {unit} {'is infeasible, so it ' if infeasible else ''}fails a filter, and is left out."
    verbs = "fails a filter, and is" if tally.failed == 1 else "fail a filter, and are"
    included = f" That includes {infeasible:,} infeasible." if infeasible else ""
    return f"{tally.failed:,} of {total:,} {unit}s {verbs} left out.{included}"


def _of_chance(tally: Tally) -> str:
    count, total = tally.by_chance, tally.written + tally.by_chance
    which = "the alignment" if total == 1 else f"{count:,} of {total:,} alignments"
    verb, them = ("is", "it") if count == 1 else ("are", "them")
    return f"{which} {verb} no better than chance, and {verb} left unmapped. --keep-chance writes {them}."
