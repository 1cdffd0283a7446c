"""Limits on what a caller may send. docs/settings.md states each one."""

MIB = 1024 * 1024

JSON_BYTES = 1 * MIB
BATCH_BYTES = 32 * MIB
BULK_JSON_BYTES = 256 * MIB
# Applies to a file as sent, and again once it is decompressed.
FILE_BYTES = 1024 * MIB
JSON_VALUES = 40_000_000

ROWS = 20_000_000
BANDS = 500
HORIZON_MONTHS = 120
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
