"""Scored alignment with affine gaps, under any mix of motifs."""
