"""Notices: what the reader of a right answer should know, since another question may have been meant."""
