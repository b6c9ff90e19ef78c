"""Records to problems: pairs, their alphabet, strands and regions, the cuts of circles, and the scoring."""
