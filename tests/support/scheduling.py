"""The order of the tests, and which of them share a process, when they run side by side."""

import gc
import os

import pytest

# Each of these folders runs in one process, so that its servers start once. Longest first.
TOGETHER = ("web", "api", "lived")
# Long enough to be worth a second set of servers.
APART = ("web/test_browser.py",)
# These start no server and seldom wait, so they go last, where they fill the gaps.
FILLERS = ("operations", "policy", "files", "studies", "stats", "report", "display")
# That of a server's task processes, which the fillers would otherwise starve.
FILLERS_NICENESS = 15


def _place(item):
    return item.nodeid.removeprefix("tests/").partition("::")[0]


def _folder(item):
    return _place(item).partition("/")[0]


def _rank(item):
    order = [*TOGETHER, "test_docs.py", "faults", "the rest", *FILLERS]
    return order.index(_folder(item) if _folder(item) in order else "the rest")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=_rank)
        for item in items:
            is_together = _folder(item) in TOGETHER and _place(item) not in APART
            item.add_marker(pytest.mark.xdist_group(_folder(item) if is_together else _place(item)))
    # Or every full collection would walk all the imported modules.
    gc.freeze()


def pytest_runtest_setup(item):
    if hasattr(item.config, "workerinput") and _folder(item) in FILLERS:
        os.nice(max(FILLERS_NICENESS - os.nice(0), 0))
