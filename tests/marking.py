"""Marks for single cases of a test."""

import pytest


def slow_among(cases, *slow):
    """The cases, with these few marked as slow."""
    assert all(case in cases for case in slow)
    return [pytest.param(case, marks=[pytest.mark.slow] * (case in slow)) for case in cases]
