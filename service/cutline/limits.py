"""Limits on what a caller may send. docs/settings.md states each one."""

from typing import NamedTuple

MIB = 1024 * 1024


class JsonLimit(NamedTuple):
    """Parsed values take far more memory than their bytes, so both are limited."""

    size: int
    values: int


# The request line and all its headers.
HEADER_BYTES = 64 * 1024
JSON = JsonLimit(1 * MIB, 10_000)
BATCH_JSON = JsonLimit(32 * MIB, 600_000)
BULK_JSON = JsonLimit(256 * MIB, 40_000_000)
# Applies to a file as sent, and again once it is decompressed.
FILE_BYTES = 1024 * MIB

ROWS = 20_000_000
BANDS = 500
HORIZON_MONTHS = 120
UNPAID_MONTHS = 12
# Months x horizons x bands in one upload.
OUTCOME_CELLS = 5_000_000
CUSTOM_STRATEGIES = 20
BATCH_APPLICATIONS = 10_000
BOOTSTRAP_RUNS = 5_000
FEATURES = 200
REASON_CODES = 20
PAGE_ITEMS = 1_000

QUEUED_DECISIONS = 20_000
QUEUED_TASKS = 16
QUEUED_BATCHES = 16
BODY_PAUSE_SECONDS = 60

# Far above any score, weight or cost, and low enough that products of them stay finite.
MAGNITUDE = 1e15
