"""Records to results: the alphabet and the strand, for one pair or many."""
