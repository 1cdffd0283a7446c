from tests.shared_data import DATA
from tests.support.books import new_scorecard, ok
from tests.web.visitors import form_in, submit, words

CASES = DATA / "cases"
TAPE = (CASES / "default-date.csv").read_bytes()


def test_a_refusal_fills_in_the_likeliest_columns_and_a_preview_stores_nothing(site, admin):
    name = new_scorecard(site.http)
    refused = submit(admin, "/dashboard/upload", TAPE, scorecard=name, as_of="2024-01")
    assert "“Month column” = booked" in words(refused, 422)
    assert form_in(refused, 'name="month_column"')["month_column"] == "booked"

    fields = {"scorecard": name, "as_of": "2024-01", "month_column": "booked"}
    said = words(submit(admin, "/dashboard/upload", TAPE, dry_run="true", **fields))
    assert "nothing was stored" in said
    assert "Bad rate at 12 months 30.00% 7 goods and 3 bads" in said
    assert ok(site.http.get(f"/scorecards/{name}/outcomes"))["items"] == []
    assert f"Outcomes stored for {name}" in words(
        submit(admin, "/dashboard/upload", TAPE, **fields)
    )


def test_a_receipt_says_why_a_cohort_is_suspect(site, admin):
    name = new_scorecard(site.http, band_edges=[300, 600, 680, 850])
    file = (CASES / "bads-per-month.csv").read_bytes()
    page = submit(admin, "/dashboard/upload", file, scorecard=name)
    assert "cumulative" in words(page).partition("Suspect")[2]
    assert f"/scorecards/{name}/outcomes" in page.text


def test_a_study_with_costs_leads_with_the_cheapest_and_keeps_the_papers_ranking(admin):
    header, *rows = (CASES / "best-ignores-costs.csv").read_text().split()
    file = "\n".join([f"{header},holdout", *(f"{row},{held}" for row in rows for held in "01")])
    said = words(submit(admin, "/dashboard/study", file.encode(), lost_profit=1, default_loss=60))
    assert "Cheapest cutoff on the holdout 700" in said
    assert said.index("10,800 21,600 Cheapest") < said.index("23,200 46,400 Clearly dearer")
    assert said.index("Clearly dearer") < said.lower().index("phi")
    assert "Best cutoff" not in said
