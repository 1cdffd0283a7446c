"""One scorecard, through the API."""

from cutline.policy.months import format_month
from tests.policy.books import START, world_of
from tests.support.books import every_item, new_scorecard, ok


class Lender:
    def __init__(self, server, month=START, **settings):
        self.server, self.http, self.go_to = server, server.http, server.go_to
        self.go_to(month)
        self.name = new_scorecard(self.http, **{"start_month": format_month(month)} | settings)
        self.path = f"/scorecards/{self.name}"

    def get(self, path, **query):
        return ok(self.http.get(self.path + path, params=query))

    def every(self, path, **query):
        return every_item(self.http, self.path + path, **query)

    def send(self, path, status=200, **body):
        return ok(self.http.post(self.path + path, json=body), status)

    def put(self, status=200, **settings):
        return ok(self.http.put(self.path, json=settings), status)

    def post(self, cohorts):
        return self.send("/outcomes", rows=band_rows(cohorts))

    def refit(self):
        return self.send("/refit")

    def decide(self, score, **more):
        return ok(
            self.http.post("/decision", json={"scorecard": self.name, "score": score, **more})
        )

    def decide_all(self, applications):
        body = {"scorecard": self.name, "applications": applications}
        return ok(self.http.post("/decision/batch", json=body))["items"]

    @property
    def live(self):
        return self.get("/cutoffs")["live"]["cutoff"]

    @property
    def advice(self):
        return {item["strategy"]: item["cutoff"] for item in self.get("/cutoffs")["items"]}

    @property
    def pending(self):
        return self.get("/proposals", status="pending")["items"]

    @property
    def suspects(self):
        return {
            (s["month"], s["horizon_months"]): s["reason"] for s in self.get("/health")["suspects"]
        }


def band_rows(cohorts):
    lower = world_of([3]).bands.lower.tolist()
    return [
        {"month": format_month(c.month), "horizon_months": c.horizon_months}
        | {"band_lower": edge, "goods": goods, "bads": bads}
        for c in cohorts
        for edge, goods, bads in zip(lower, c.goods.tolist(), c.bads.tolist(), strict=True)
    ]


def due_by(cohorts, month):
    """Those that a review in this month may see."""
    return [c for c in cohorts if c.month + c.horizon_months < month]


def due_in(cohorts, month):
    return [c for c in cohorts if c.month + c.horizon_months == month - 1]
