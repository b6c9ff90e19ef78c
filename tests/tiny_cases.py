"""Seeded pairs and motifs that are small enough to try every alignment."""

import oracle
from column_oracle import Element, Pattern
from sequences import KEYWORDS, letters

COUNTS = [(1, 1)] * 5 + [(2, 2), (0, 1), (0, 2), (0, 2), (1, 2), (1, 3), (2, 3)]
CLASSES = {"dna": ["A", "A", "T", "C", "AC", "AT", "N", "N"], "protein": ["A", "A", "K", "C", "AC", "AK", "X", "X"]}


def random_pattern(rng, alphabet, longest):
    elements = [Element(rng.choice(CLASSES[alphabet]), *rng.choice(COUNTS)) for _ in range(rng.randint(1, longest))]
    if not any(each.fewest for each in elements):
        elements.insert(rng.randint(0, len(elements)), Element("A"))
    return Pattern(tuple(elements), at_start=rng.random() < 0.15, at_end=rng.random() < 0.2)


def random_case(rng, longest, is_local):
    """Two sequences, the constraints as the oracle takes them, and the options of `align`."""
    alphabet = rng.choice(["dna", "protein"])
    x, y = (letters(rng, rng.randint(2, longest), "AATC" if alphabet == "dna" else "AAKC") for _ in "xy")
    if alphabet == "protein":
        x, y = (text[:-1] + "*" if rng.random() < 0.3 else text for text in (x, y))
    options = {
        "alphabet": alphabet,
        "match": rng.choice([5, 1, 2.5]),
        "mismatch": rng.choice([-4, -1, 0, -30]),
        "gap_open": rng.choice([10, 3, 1, 0]),
        "gap_extend": rng.choice([0.5, 1, 4, 0]),
        "mismatches": rng.choice([0, 0, 1]),
        "strand": rng.choice(["forward", "forward", "both"]) if alphabet == "dna" else "forward",
        **({"local": True} if is_local else {"end_gaps": rng.choice(["free", "charged"])}),
    }
    kinds = rng.choices(list(KEYWORDS), k=rng.choice([0, 0, 1, 1, 2]))
    if rng.random() < 0.85:
        kinds.append("include_substring")
    elif "include_substring" not in kinds:
        options["mismatches"] = 0
    constraints = []
    for kind in kinds:
        pattern = random_pattern(rng, alphabet, 3 if kind.endswith("substring") else 2)
        if kind == "include_substring" and sum(each.fewest for each in pattern.elements) < 2:
            options["mismatches"] = 0
        is_primer = alphabet == "dna" and rng.random() < 0.25
        text = f"primer:{pattern}" if is_primer else str(pattern)
        if text not in options.setdefault(KEYWORDS[kind], []):
            options[KEYWORDS[kind]].append(text)
            constraints.append((kind, [pattern, pattern.reverse_complement()] if is_primer else [pattern]))
    return x, y, constraints, options


def score_of(alignment, options):
    def pair(a, b):
        return options["match"] if a == b else options["mismatch"]

    costs = options["gap_open"], options["gap_extend"], options.get("end_gaps", "charged")
    return oracle.score_rows(alignment.top, alignment.bottom, pair, *costs)
