"""Brute force, and a checker of results. Neither shares code with the package."""

import re
from itertools import combinations

BASES = dict(re.findall(r"(.)=(\w+)", "A=A C=C G=G T=T R=AG Y=CT S=CG W=AT K=GT M=AC B=CGT D=AGT H=ACT V=ACG N=ACGT"))


def accepts(place, letter, alphabet):
    if alphabet == "dna":
        return set(BASES[letter]) <= {base for code in place for base in BASES[code]}
    return letter in place or (alphabet == "protein" and "X" in place and letter != "*")


def places_of(motif, alphabet):
    return list(motif) if alphabet == "text" else [place.strip("[]") for place in re.findall(r"\[\w+\]|.", motif)]


def holds(z, kind, motif, alphabet="dna"):
    places = places_of(motif, alphabet)
    if kind.endswith("substring"):
        starts = range(len(z) - len(places) + 1)
        return any(all(accepts(place, z[at + n], alphabet) for n, place in enumerate(places)) for at in starts)
    rest = iter(z)
    return all(any(accepts(place, letter, alphabet) for letter in rest) for place in places)


def meets(z, constraints, alphabet="dna"):
    return all(
        holds(z, kind, motif, alphabet) == kind.startswith("include")
        for kind, motifs in constraints.items()
        for motif in motifs
    )


def subsequences(text):
    return {"".join(chosen) for size in range(len(text) + 1) for chosen in combinations(text, size)}


def common(x, y):
    return subsequences(x) & subsequences(y)


def best_length(x, y, constraints, alphabet="dna"):
    return max((len(z) for z in common(x, y) if meets(z, constraints, alphabet)), default=None)


def window_end(text, start, p, anchored):
    if anchored:
        return start + len(p) if text.startswith(p, start) else None
    match = re.match(".*?".join(p), text[start:])
    return match and start + match.end()


def best_split(x, y, p, q, anchored=False):
    """(length, i, j, k) of the first optimum, from the definitions of v and h. Letters are plain."""

    def longest(a, b, avoided):
        return best_length(a, b, {"exclude_subsequence": [avoided] if q else []}, "text")

    candidates = []
    for i in range(len(x)):
        for j in range(len(y)):
            x_end, y_end = window_end(x, i, p, anchored), window_end(y, j, p, anchored)
            for k in range(1, len(q or " ") + 1) if x_end and y_end else ():
                r = k
                for letter in p:
                    r += q[r - 1 : r] == letter
                if not q or r <= len(q):
                    length = longest(x[:i], y[:j], q[:k]) + len(p) + longest(x[x_end:], y[y_end:], q[r - 1 :])
                    candidates.append((length, i + 1, j + 1, k if q else None))
    return max(candidates, key=lambda candidate: candidate[0], default=None)


def reverse_complement(dna):
    return dna[::-1].translate(str.maketrans("ACGTRYN", "TGCAYRN"))


def check(result, x, y):
    """Assert that an optimal result is a valid alignment of x and y that meets its constraints."""
    y = reverse_complement(y) if result["y"]["strand"] == "-" else y
    cigar, z = result["alignment"]["cigar"], result["lcs"]
    assert re.fullmatch(r"([1-9]\d*[=ID])*", cigar)
    assert not re.search(r"I\d+D|([=ID])\d+\1", cigar), "runs are merged, and D comes before I"
    i = j = 0
    matches, x_row, y_row = [], [], []
    for count, operation in re.findall(r"(\d+)(\D)", cigar):
        for _ in range(int(count)):
            x_row.append("-" if operation == "I" else x[i])
            y_row.append("-" if operation == "D" else y[j])
            i, j = i + (operation != "I"), j + (operation != "D")
            if operation == "=":
                matches.append((i, j))
    assert (i, j) == (len(x), len(y)) == (result["x"]["length"], result["y"]["length"])
    assert ("".join(x_row), "".join(y_row)) == (result["alignment"]["x"], result["alignment"]["y"])
    assert "".join(x[i - 1] for i, _ in matches) == "".join(y[j - 1] for _, j in matches) == z
    assert len(z) == result["length"] <= result["unconstrained_length"]
    assert meets(z, result["constraints"], result["alphabet"])

    if not result["constraints"]["include_substring"]:
        assert result["motif"] is None
        return
    p, (first, last) = result["constraints"]["include_substring"][0], result["motif"]["lcs"]
    assert last - first + 1 == len(places_of(p, result["alphabet"]))
    assert holds(z[first - 1 : last], "substring", p, result["alphabet"])
    spans = [list(span) for span in zip(matches[first - 1], matches[last - 1], strict=True)]
    assert spans == [result["motif"]["x"], result["motif"]["y"]]
    if result.get("anchored"):
        assert all(end - start == last - first for start, end in spans)
    else:
        assert not holds(z[: last - 1], "substring", p, result["alphabet"]), "an earlier P exists"


def alignments(x, y):
    """Every pair of rows."""
    if not x or not y:
        yield x + "-" * len(y), "-" * len(x) + y
        return
    for a, b in (x[0], y[0]), (x[0], "-"), ("-", y[0]):
        yield from ((a + top, b + bottom) for top, bottom in alignments(x[a != "-" :], y[b != "-" :]))


def score_rows(top, bottom, pair, gap_open, gap_extend, end_gaps):
    gaps = [gap for row in (top, bottom) for gap in re.findall("-+", row.strip("-") if end_gaps == "free" else row)]
    pairs = sum(pair(a, b) for a, b in zip(top, bottom, strict=True) if "-" not in a + b)
    return pairs - sum(gap_open + (len(gap) - 1) * gap_extend for gap in gaps)


def conserves(top, bottom, kind, motif, mismatches=0, alphabet="dna"):
    places = places_of(motif, alphabet)
    if kind.endswith("subsequence"):
        columns = (a + b for a, b in zip(top, bottom, strict=True) if "-" not in a + b)
        return all(any(all(accepts(place, c, alphabet) for c in column) for column in columns) for place in places)

    def fits(letters):
        misses = (not accepts(place, letter, alphabet) for place, letter in zip(places, letters, strict=True))
        return "-" not in letters and sum(misses) <= mismatches * (kind == "include_substring")

    windows = (slice(at, at + len(places)) for at in range(len(top) - len(places) + 1))
    return any(fits(top[window]) and fits(bottom[window]) for window in windows)


def rows_meet(top, bottom, constraints, mismatches=0, alphabet="dna"):
    return all(
        conserves(top, bottom, kind, motif, mismatches, alphabet) == kind.startswith("include")
        for kind, motifs in constraints.items()
        for motif in motifs
    )
