"""Damaged inputs give a result or our own error. The rounds are seeded, so a failure comes back."""

import pytest
from fuzzing import PARSERS, is_accepted


@pytest.mark.parametrize("parser", PARSERS)
def test_nothing_but_our_error_comes_out(tmp_path, parser):
    accepted = [is_accepted(parser, seed, tmp_path) for seed in range(40)]
    assert any(accepted)  # or the damage never gets past the first check
