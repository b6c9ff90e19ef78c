"""Marks for single cases of a test."""

import pytest


def extra(*values):
    """Parameters for which a test runs only under `-m extra`."""
    return [pytest.param(each, marks=pytest.mark.extra) for each in values]
