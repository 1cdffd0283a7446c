import math
import re
from datetime import UTC, datetime
from itertools import pairwise
from uuid import UUID, uuid4

import pytest

from cutline.cli.demo import SCORECARD
from tests.support.books import cohort, every_item, new_scorecard, ok
from tests.web.visitors import (
    COUNTS,
    DEMO,
    MARKUP,
    as_csv,
    at,
    charts,
    decide,
    heights,
    link_in,
    live,
    reviewed_scorecard,
    signed_in,
    submit,
    words,
)

TABS = ("", "/fits", "/stability", "/backtest", "/outcomes", "/settings", "/changes")


def test_the_next_review_is_the_live_strategys_and_says_what_it_waits_for(site, admin):
    name = reviewed_scorecard(site, live_strategy="annual")
    said = words(admin.get(at(name)))
    assert "Live cutoff 640. Follows annual" in said
    assert "Next review 2023-01. Waiting: cohort 2021-12 at 12 months has not been posted" in said


def test_the_overview_reaches_every_scorecard_page_by_page(site, admin):
    stem = f"zz{uuid4().hex[:6]}"
    settings = ok(site.http.get(f"/scorecards/{new_scorecard(site.http)}"))
    for number in range(13):
        ok(
            site.http.put(
                f"/scorecards/{stem}-{number:02}", json=settings | {"name": f"{stem}-{number:02}"}
            )
        )
    first = admin.get("/dashboard", params={"after": stem})
    assert f'href="/dashboard?after={stem}-11"' in first.text
    assert f"{stem}-12" not in words(first)
    assert f"{stem}-12" in words(admin.get("/dashboard", params={"after": f"{stem}-11"}))


def test_the_step_chart_and_the_table_hold_every_publication(site, admin):
    published = every_item(site.http, f"/scorecards/{SCORECARD}/cutoffs/history")
    drawn = charts(admin.get(DEMO, params={"every": True}))["Cutoff history"]
    assert charts(admin.get(DEMO))["Cutoff history"].keys() == {"live", "adaptive"}
    assert drawn.keys() == {item["strategy"] for item in published}
    for strategy, points in drawn.items():
        own = [item for item in published if item["strategy"] == strategy]
        assert points[:-1] == [(item["effective_month"], f"{item['cutoff']:g}") for item in own]
    pages = range(1, len(published) // 20 + 2)
    tables = "".join(admin.get(DEMO, params={"page": page, "every": True}).text for page in pages)
    assert all(f'/publications/{item["id"]}" aria-label' in tables for item in published)


def test_the_fit_charts_show_the_line_that_made_the_book(site, admin):
    found = charts(admin.get(at(reviewed_scorecard(site), "/fits")))
    slope = math.log(2) / 40
    odds = [math.log(20) + slope * (score - 640) for score in range(510, 800, 20)]
    drawn = found["Log odds, 2020-12 at 12 months"]
    assert list(map(heights, drawn.values())) == [[float(f"{y:.4g}") for y in odds]] * 2
    assert found["Slope over time"]["Slope"] == [("2020-12", f"{slope:.4g}")]


@pytest.mark.parametrize("options", [{}, {"cost_ratios": [100], "feedback": "booked"}])
def test_the_backtest_gives_the_apis_verdict_for_the_same_options(site, admin, options):
    answer = ok(site.http.post(f"/scorecards/{SCORECARD}/backtest", json=options))
    page = admin.get(f"{DEMO}/backtest", params=options)
    said = words(page)
    for result in answer["results"]:
        assert result["verdict"] in said
        assert f"{result['total_cost']:,.0f}" in said
        assert f"in {result['lowest_acceptance_month']} {result['bad_rate']:.2%}" in said


def test_a_book_of_one_cohort_is_backtested_from_its_initial_cutoff(site, admin):
    name = new_scorecard(site.http, initial_cutoff=600)
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": cohort("2022-01", 640)}))
    assert "a cutoff held at 600" in words(admin.get(at(name, "/backtest")))


def test_other_costs_leave_the_fixed_cutoff_and_the_headline_as_they_were(admin):
    first = admin.get(f"{DEMO}/backtest")
    other = admin.get(f"{DEMO}/backtest" + link_in(first, "See what happens at other costs"))
    [before, after] = (re.search("Would a moving.*?Strategy", words(p))[0] for p in (first, other))
    assert after == before
    assert "Cutoff held" + " 660" * 7 in words(other)


def test_a_decision_leads_to_the_counts_as_they_were_before_a_restatement(site, admin):
    name, application = reviewed_scorecard(site, live_strategy="annual"), uuid4().hex
    decide(site, name, 630, application_id=application)
    restated = {"rows": cohort("2020-12", 700, accounts=777)}
    ok(site.http.post(f"/scorecards/{name}/outcomes", json=restated))
    query = {"application_id": f" {application} "}
    said = words(admin.get("/dashboard/decisions", params=query, follow_redirects=True))
    assert "Decision Decline Score 630" in said
    for band in cohort("2020-12", 640)[:-1]:
        lower = band["band_lower"]
        assert f"[{lower}, {lower + 20}) {band['goods']:,.2f} {band['bads']:,.2f}" in said


def test_the_counts_behind_a_tracked_line_add_up_to_its_fit(site, admin):
    current = ok(site.http.get(f"/scorecards/{SCORECARD}/cutoffs"))["items"]
    [adaptive] = [item for item in current if item["strategy"] == "adaptive"]
    said = words(admin.get(f"{DEMO}/publications/{adaptive['id']}"))
    cells = said.partition("Bad rate Log odds ")[2].partition(" The outcomes used")[0].split()
    bads = sum(int(cell.replace(",", "")) for cell in cells[3::6])
    assert bads == adaptive["evidence"]["fit"]["bads"]


def test_a_tracked_lines_evidence_shows_the_months_that_moved_it(site, admin):
    current = ok(site.http.get(f"/scorecards/{SCORECARD}/cutoffs"))["items"]
    [adaptive] = [item for item in current if item["strategy"] == "adaptive"]
    page, tracking = (
        admin.get(f"{DEMO}/publications/{adaptive['id']}"),
        adaptive["evidence"]["tracking"],
    )
    assert tracking["explanation"] in words(page)
    drawn = charts(page)["The recent months that moved it"]["Actual"]
    assert heights(drawn) == [month["defaults"] for month in tracking["months"]]


def test_a_probabilitys_line_is_drawn_through_its_own_log_odds(site, admin):
    edges = [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4]
    name = new_scorecard(site.http, direction="higher_is_riskier", band_edges=edges)
    chances = [(low + high) / 2 for low, high in pairwise(edges)]
    cell = {"month": "2020-12", "horizon_months": 12}
    rows = [
        cell | {"band_lower": low, "goods": 1000 * (1 - p), "bads": 1000 * p}
        for low, p in zip(edges, chances, strict=False)
    ]
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    drawn = charts(admin.get(at(name, "/fits")))["Log odds, 2020-12 at 12 months"]
    assert heights(drawn["Fitted line"]) == [float(f"{math.log(1 / p - 1):.4g}") for p in chances]


def test_a_settings_proposal_shows_what_differs_and_needs_a_second_key(site, admin):
    name = reviewed_scorecard(site, require_approval=True)
    changes = {"live_strategy": "annual", "costs": {"lost_profit": 1, "default_loss": 25}}
    proposal = ok(site.http.put(f"/scorecards/{name}", json=changes), 202)
    said = words(admin.get(at(name, "/changes")))
    assert "Proposed Loss on a bad loan (D) 20 25 Strategy static annual Scores" in said
    # Two of the fifteen equal bands.
    assert "between 600 and 640 would flip to decline : 13.3% of the loans booked" in said

    approve = at(name, f"/proposals/{proposal['id']}/approve")
    assert "another key must approve it" in words(submit(admin, approve), 403)
    second = signed_in(site, site.new_key("admin"))
    assert submit(second, approve).status_code == 303
    assert decide(site, name, 620)["cutoff"] == 640
    assert "already approved" in words(submit(second, approve), 409)


def test_a_preview_gives_every_reason_that_the_override_then_waits_for(site, admin):
    name = reviewed_scorecard(site, require_approval=True, guardrails={"ceiling": 700})
    said = words(admin.get(at(name, "/changes?cutoff=720")))
    body = {"cutoff": 720, "reason": "x"}
    proposal = ok(site.http.post(f"/scorecards/{name}/override", json=body), 202)
    ceiling, approval = proposal["waits_because"]
    assert f"wait as a proposal, because {ceiling}, and {approval}." in said


def test_an_expiry_is_read_as_utc(site, admin):
    name, year = reviewed_scorecard(site), datetime.now(UTC).year + 1
    submit(admin, at(name, "/override"), cutoff=655, reason="x", expires_at=f"{year}-03-04T05:06")
    assert live(site, name)["expires_at"] == f"{year}-03-04T05:06:00Z"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"cutoff": "nan"}, "New cutoff: give a number"),
        ({"cutoff": ""}, "New cutoff: this is required"),
        ({"cutoff": "9999"}, "outside the scorecard's scores"),
        ({"cutoff": ["600", "700"]}, "cutoff: it is given twice"),
        ({"reason": "  "}, "Reason: this is required"),
        ({"expires_at": "2001-01-01T00:00"}, "this time has passed"),
        ({"expires_at": "2101-02-31T00:00"}, "Expires (UTC): "),
        ({"colour": "red"}, "colour: is not a known field"),
    ],
)
def test_a_bad_override_is_explained_and_changes_nothing(site, admin, fields, message):
    response = submit(admin, f"{DEMO}/override", **{"cutoff": 640, "reason": "why"} | fields)
    assert message in words(response, 422)
    assert live(site, SCORECARD)["follows"] == "static"


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/dashboard/nowhere", 404),
        ("/dashboard/scorecards/unknown", 404),
        ("/dashboard/scorecards/%00/backtest", 404),
        ("/dashboard/decisions/7", 404),
        (f"/dashboard/decisions/{UUID(int=7)}", 404),
        (f"{DEMO}/publications/99999999999999999999", 404),
        (f"{DEMO}/fits?horizon_months=99", 404),
        (f"{DEMO}/fits?month=2024-13", 422),
        (f"{DEMO}?strategy=anual", 422),
        (f"{DEMO}/backtest?cost_ratios=-1", 422),
        (f"{DEMO}/changes?done=call+this+number", 422),
        ("/dashboard/decisions?application_id=a&after=b", 422),
    ],
)
def test_a_bad_address_gets_a_page_that_says_so(admin, path, status):
    response = admin.get(path)
    assert 'role="alert"' in response.text
    assert response.status_code == status


def test_a_new_scorecards_pages_say_what_to_do_next(site, admin):
    name = new_scorecard(site.http)
    for tab in TABS[:-2]:
        empty_state = admin.get(at(name, tab)).text.partition('class="empty"')[2]
        assert f"/dashboard/upload?scorecard={name}" in empty_state


@pytest.mark.parametrize(
    ("settings", "rows"),
    [
        ({}, cohort("2020-12", 5000, doubling=4000)),
        ({}, cohort("2020-12", 640, accounts=1)),
        ({}, cohort("2020-12", 640, accounts=0)),
        ({}, cohort("2021-06", 640, horizon=6)),
        (
            {},
            cohort("2020-12", 640)
            + [row | {"bads": 0} for row in cohort("2020-12", 640, horizon=6)],
        ),
        ({"fit": {"method": "ols"}}, cohort("2020-12", 640)[:2]),
        ({"direction": "higher_is_riskier"}, cohort("2020-12", 640, doubling=-40)),
        ({"start_month": "2199-01"}, cohort("2020-12", 640)),
    ],
    ids=["decline all", "few bads", "empty", "short", "late bads", "ols", "riskier", "not started"],
)
def test_every_page_copes_with_an_awkward_book(site, admin, settings, rows):
    name = new_scorecard(site.http, live_strategy="semiannual_6m", **settings)
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    for proposal in ok(site.http.post(f"/scorecards/{name}/refit"))["pending_proposals"]:
        assert proposal["waits_because"][0] in words(admin.get(at(name, "/changes")))
        ok(site.http.post(f"/scorecards/{name}/proposals/{proposal['id']}/approve"))
    published = every_item(site.http, f"/scorecards/{name}/cutoffs/history")
    for rest in (
        *TABS,
        *["/report"] * bool(live(site, name)),
        "/changes?cutoff=610",
        *(f"/publications/{p['id']}" for p in published),
    ):
        page = admin.get(at(name, rest))
        assert not {"None", "nan", "inf"} & set(words(page).replace("None yet", "").split())
        assert "NaN" not in page.text


def test_the_study_shows_the_gap_and_the_statistic_worked_out_by_hand(admin):
    page = submit(admin, "/dashboard/study", COUNTS)
    found = charts(page)
    shares = [dict(points)["660"] for points in found["Distribution functions"].values()]
    assert shares == [f"{3830 / 5020:.2%}", f"{97 / 248:.2%}"]
    assert f">D = {3830 / 5020 - 97 / 248:.3f}</text>" in page.text
    by_hand = 5268 * (410 * 158 - 90 * 4610) ** 2 / (500 * 4768 * 5020 * 248)
    assert found["Chi-square by cutoff"]["Chi-square"][0] == ("620", f"{by_hand:.4g}")
    assert f"620 Pearson {by_hand:.2f}" in words(page)


def test_a_files_own_holdout_is_kept_out_of_every_search(admin):
    header, *rows = COUNTS.decode().split()
    marked = [f"{header},holdout", *(f"{row},0" for row in rows), "580,50,20,1", "740,900,10,1"]
    said = words(submit(admin, "/dashboard/study", "\n".join(marked).encode()))
    assert "5,020 goods and 248 bads. On the rows outside the file's holdout" in said
    assert "holdout of 950 goods and 30 bads" in said


def test_a_score_that_separates_nothing_gets_no_recommendation(admin):
    flat = b"score,goods,bads,holdout\n1,90,10,0\n2,90,10,0\n1,90,10,1\n2,90,10,1\n"
    page = submit(admin, "/dashboard/study", flat, direction="higher_is_safer")
    assert "No cutoff can be recommended" in words(page)


def test_a_refused_file_keeps_what_was_typed(admin):
    response = submit(admin, "/dashboard/study", b"fico,bad\n1,0\n2,1\n", cutoffs="640, 660")
    assert "Score column" in words(response, 422)
    assert 'value="640, 660"' in response.text


def test_what_users_typed_stays_text_on_every_page(site, admin):
    name = reviewed_scorecard(site, guardrails={"ceiling": 700}, labels={"decline": MARKUP})
    shown = [submit(admin, at(name, "/override"), cutoff=9999, reason=MARKUP, **{MARKUP: 1})]
    for cutoff in (620, 720):
        submit(admin, at(name, "/override"), cutoff=cutoff, reason=MARKUP)
    shown.append(admin.get(at(name, "/changes")))
    [proposal] = every_item(site.http, f"/scorecards/{name}/proposals")
    submit(admin, at(name, f"/proposals/{proposal['id']}/reject"), reason=MARKUP)
    for _ in range(2):
        made = decide(site, name, 500, application_id=MARKUP, reason_codes=[MARKUP])
    heading = MARKUP.replace('"', "")
    outcomes = as_csv([row | {heading: 1} for row in cohort("2021-01", 640)])
    shown += [
        admin.get(at(name)),
        admin.get(at(name, "/changes")),
        admin.get(at(name, f"/publications/{made['publication_id']}")),
        admin.get(f"/dashboard/decisions/{made['id']}"),
        admin.get("/dashboard/decisions", params={"application_id": MARKUP}),
        admin.get(at(name, "/backtest"), params={"from": MARKUP}),
        *(admin.get(at(name, tab), params={MARKUP: 1}) for tab in TABS if tab != "/stability"),
        admin.get("/dashboard/audit", params={"scorecard": name}),
        admin.get(at(name, "/settings")),
        admin.get("/dashboard", params={MARKUP: 1}),
        admin.get("/dashboard/sign-in", params={"next": f"/dashboard/{MARKUP.replace(' ', '/')}"}),
        submit(admin, "/dashboard/upload", outcomes, scorecard=name),
        submit(admin, "/dashboard/upload", outcomes, scorecard=name, month_column=MARKUP),
        submit(admin, "/dashboard/study", COUNTS, title=MARKUP, file_name=MARKUP),
        submit(admin, "/dashboard/study", COUNTS, score_column=MARKUP, title=MARKUP),
    ]
    for page in shown:
        assert "&lt;/textarea&gt;&lt;img" in page.text, page.url
        assert "{{7*7}}" in page.text
        assert "</textarea><img" not in page.text


def test_a_backtest_does_not_vouch_for_a_cutoff_that_it_could_not_judge(site, admin):
    name = new_scorecard(site.http, initial_cutoff=540)
    months = [f"{year}-{month:02}" for year in (2022, 2023, 2024) for month in range(1, 13)]
    rows = [row for month in months for row in cohort(month, 640)]
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    said = words(admin.get(at(name, "/backtest")))
    assert "more than noise. No usable outcomes were known at the start" in said
    assert "effect of moving" not in said


def test_each_baseline_of_the_stability_index_has_a_chart_of_its_own(site, admin):
    name = new_scorecard(site.http)
    rows = [row for month in ("2020-01", "2020-02") for row in cohort(month, 640)]
    for month in ("2020-03", "2020-04"):
        rows += [row | {"applications": 20_000} for row in cohort(month, 640)]
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    page = admin.get(at(name, "/stability"))
    for counted, months in [("booked loans", (1, 2)), ("applicants", (3, 4))]:
        first, last = (f"2020-0{month}" for month in months)
        assert [x for x, _ in charts(page)[f"Stability of {counted}"]["Index"]] == [first, last]
        assert f"against those of the {counted} of {first} to {last}." in words(page)
