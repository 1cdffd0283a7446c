"""Small books whose cheapest cutoff is known without running the code under test."""

from datetime import UTC, datetime
from uuid import uuid4

EDGES = list(range(500, 801, 20))
COSTS = {"lost_profit": 1, "default_loss": 20}
SETTINGS = {
    "direction": "higher_is_safer",
    "band_edges": EDGES,
    "start_month": "2022-01",
    "costs": COSTS,
}


def cohort(month, break_even, *, horizon=12, accounts=10_000, doubling=40):
    """Band rows whose odds are exactly 20:1 at `break_even`, and double every `doubling` points.

    With COSTS, and `break_even` on a band edge, that edge is the cheapest cutoff.
    """
    rows = []
    for lower in EDGES[:-1]:
        odds = 20 * 2 ** ((lower + 10 - break_even) / doubling)
        goods = accounts * (odds / (1 + odds)) ** (horizon / 12)
        counts = {"goods": goods, "bads": accounts - goods}
        rows.append({"month": month, "horizon_months": horizon, "band_lower": lower, **counts})
    return rows


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refused(response, status):
    """The detail of a problem document."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    problem = ok(response, status)
    assert problem["status"] == status
    return problem["detail"]


def new_scorecard(http, **settings):
    name = f"card-{uuid4().hex[:8]}"
    ok(http.put(f"/scorecards/{name}", json=SETTINGS | settings))
    return name


def every_item(http, path, **query):
    items, page = [], {"next": None}
    while True:
        after = {"after": page["next"]} if page["next"] else {}
        page = ok(http.get(path, params={"limit": 1000, **query, **after}))
        items += page["items"]
        if page["next"] is None:
            return items


class Clock:
    def __init__(self, time):
        self.set(time)

    def set(self, time):
        self.time = datetime.fromisoformat(time).replace(tzinfo=UTC)

    def __call__(self):
        return self.time
