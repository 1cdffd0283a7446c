"""Real data that is not cleared for redistribution, and so lives beside the checkout."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        if os.environ.get("CUTLINE_REQUIRE_SHARED"):
            pytest.fail(f"CUTLINE_REQUIRE_SHARED is set, but ../shared/{relative} is missing")
        pytest.skip(f"../shared/{relative} is not here: it is not cleared for redistribution")
    return path
