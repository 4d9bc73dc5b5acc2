"""Whatever a program could rely on in a release is still there."""

from pathlib import Path

import pytest

from tests.support.public_interface import interface


@pytest.mark.slow
def test_no_released_name_flag_key_or_address_has_gone():
    released = Path(__file__).with_name("released_interface.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 500
    assert sorted(set(released) - set(interface())) == []
