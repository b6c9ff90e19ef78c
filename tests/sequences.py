"""Seeded inputs, for tests and benchmarks."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
KEYWORDS = {
    "include_substring": "include",
    "exclude_subsequence": "exclude",
    "include_subsequence": "include_subsequence",
    "exclude_substring": "exclude_substring",
}


def letters(rng, length, alphabet="ACGT"):
    return "".join(rng.choices(alphabet, k=length))


def mutate(rng, text, rate, alphabet="ACGT"):
    """Substitutions, insertions and deletions in equal shares."""

    def changed(letter):
        return rng.choice([rng.choice(alphabet.replace(letter, "") or letter), letter + rng.choice(alphabet), ""])

    return "".join(changed(letter) if rng.random() < rate else letter for letter in text)


def fasta(records):
    return "".join(f">{name}\n{text}\n" for name, text in records)


def cut(text, region):
    """From 1 and inclusive, and round the origin if need be."""
    first, last = region
    return (text + text)[first - 1 : last + len(text) * (last < first)]
