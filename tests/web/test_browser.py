import re
from uuid import uuid4

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.shared_data import ROOT
from tests.support.books import cohort, new_scorecard, ok
from tests.support.graded import graded_tape
from tests.support.tools import eventually, program
from tests.web.visitors import (
    COUNTS,
    DEMO,
    MARKUP,
    as_csv,
    at,
    decide,
    link_for,
    live,
    reviewed_scorecard,
)

QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
]
FAULTS = """() => [
  ...(document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : []),
  ...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
    .filter((field) => !field.labels.length).map((field) => `${field.name} has no label`),
  ...[...document.querySelectorAll(".drawing")].flatMap((chart) => {
    const name = chart.querySelector("[role=img]").ariaLabel;
    const boxes = (selector) => [...chart.querySelectorAll(selector)]
      .map((part) => part.getBoundingClientRect()).filter((box) => box.width);
    const ticks = boxes("text.across");
    return [
      !(boxes(".frame path").length && ticks.length && boxes("text.up").length) && "is blank",
      ticks.some((tick, i) => i && tick.left < ticks[i - 1].right) && "has overlapping ticks",
      boxes("text").some((box) => box.left < 0 || box.right > innerWidth) && "is cut off",
    ].filter(Boolean).map((fault) => `${name} ${fault}`);
  }),
]"""

expect.set_options(timeout=30_000)


# Not for the session: Playwright keeps an event loop running, which would break later tests.
@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def stranger(browser, site):
    """Fails on a console error, which a CSP violation is, or a request to any other server."""
    faults = []
    with browser.new_context(base_url=site.url) as context:
        page = context.new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith(f"{site.url}/") or faults.append(r.url))
        yield page
    # A browser logs the status of a form that was refused.
    assert [fault for fault in faults if "status of 422" not in str(fault)] == []


@pytest.fixture
def link(site):
    name = f"ops-{uuid4().hex[:8]}"
    site.new_key("admin", name)
    return site.url + link_for(site, name)


@pytest.fixture
def page(stranger, link):
    stranger.goto(link.replace("?", "?next=/dashboard/decisions&"))
    return stranger


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def attach(page, content):
    file = {"name": "book.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File", exact=True).set_input_files(file)


def test_the_demos_link_opens_signed_in_from_another_site(stranger, link, site):
    stranger.set_content(f'<a href="{link}">Open</a>')
    with stranger.expect_request(link) as request:
        stranger.get_by_role("link").click()
    assert request.value.header_value("sec-fetch-site") == "cross-site"
    expect(stranger.get_by_role("heading", level=1)).to_have_text("Scorecards")
    assert stranger.url == f"{site.url}/dashboard"
    assert stranger.evaluate("document.cookie") == ""


def test_the_keyboard_alone_signs_in_returns_to_the_page_and_signs_out(stranger, site):
    page, keyboard = stranger, stranger.keyboard

    def tab_to(text):
        for _ in range(30):
            keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                return keyboard.press("Enter")
        pytest.fail(f"Tab never reached {text}")

    page.goto(f"{DEMO}/changes")
    expect(page.get_by_label("API key")).to_be_focused()
    keyboard.insert_text(site.key)
    keyboard.press("Enter")
    page.wait_for_url(f"**{DEMO}/changes")
    tab_to("Stability")
    page.wait_for_url("**/stability")
    tab_to("Show as a table")
    expect(page.get_by_role("region", name="Stability of booked loans")).to_be_visible()
    page.reload()
    tab_to("Sign out")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


@pytest.mark.parametrize("width", [pytest.param(1280, marks=pytest.mark.slow), 360])
def test_every_page_fits_its_screen_with_labelled_fields_and_drawn_charts(page, site, width):
    page.set_viewport_size({"width": width, "height": 800})
    name = reviewed_scorecard(site, live_strategy="annual", guardrails={"ceiling": 700})
    made = decide(site, name, 650, application_id="W" * 200)
    ok(
        site.http.post(f"/scorecards/{name}/override", json={"cutoff": 720, "reason": "W" * 900}),
        202,
    )
    chart_counts = {
        "/dashboard": 0,
        DEMO: 1,
        f"{DEMO}/fits": 3,
        f"{DEMO}/stability": 3,
        f"{DEMO}/backtest?cost_ratios=100,200": 1,
        f"/dashboard/scorecards/{name}/changes?cutoff=660": 0,
        f"/dashboard/scorecards/{name}/publications/{made['publication_id']}": 1,
        f"/dashboard/decisions/{made['id']}": 1,
        f"{DEMO}/day": 0,
        f"{DEMO}/outcomes": 0,
        f"{DEMO}/settings": 0,
        f"{DEMO}/report": 7,
        "/dashboard/decisions": 0,
        "/dashboard/audit": 0,
        "/dashboard/glossary": 0,
        "/dashboard/new": 0,
        "/dashboard/upload": 0,
        "/dashboard/study": 0,
    }
    for path, count in chart_counts.items():
        page.goto(path)
        assert (page.locator(".drawing").count(), page.evaluate(FAULTS)) == (count, []), path
    attach(page, COUNTS)
    press(page, "Run the study")
    expect(page.locator(".drawing")).to_have_count(2)
    page.wait_for_load_state()
    assert page.evaluate(FAULTS) == []


def test_a_loan_file_becomes_a_report_and_then_a_live_guarded_scorecard(page, site, tmp_path):
    tape, name = ROOT / "examples/simulated-loans.csv", f"loans-{uuid4().hex[:8]}"
    page.get_by_role("link", name="Review a file").click()
    page.get_by_label("File", exact=True).set_input_files(tape)
    page.get_by_label("Cutoff today").fill("620")
    press(page, "Write the report")
    advice = page.get_by_role("heading", name="Move the cutoff from 620 to").inner_text()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(tmp_path / "report.html")

    page.get_by_role("link", name="Audit", exact=True).click()
    page.go_back()
    page.get_by_role("link", name="Make it a scorecard").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Strategy").select_option("adaptive")
    press(page, "Create the scorecard")
    expect(page.get_by_text("The live cutoff stays at 620 for now")).to_be_in_viewport()
    press(page, "Go ahead")
    expect(page.get_by_role("status")).to_contain_text("created, and decides at 620")
    expect(page.get_by_text("waits for approval, because a step of")).to_be_visible()
    assert decide(site, name, 630)["decision"] == "accept"
    page.get_by_role("link", name="Decide", exact=True).click()
    press(page, "Approve")
    expect(page.get_by_role("status")).to_contain_text("approved")
    assert decide(site, name, 630)["decision"] == "decline"

    with page.context.browser.new_context(java_script_enabled=False, offline=True) as reader:
        paper = reader.new_page()
        paper.goto((tmp_path / "report.html").as_uri())
        expect(paper.get_by_role("heading", name=advice)).to_be_visible()
        expect(paper.get_by_role("img", name="Profit against approvals")).to_be_visible()
        for size in ("A4", "Letter"):
            first_page_only = "<style>.report > :not(.first) { display: none }</style>"
            paper.set_content((tmp_path / "report.html").read_text("utf-8") + first_page_only)
            assert len(re.findall(rb"/Type /Page\b", paper.pdf(format=size))) == 1


def test_an_upload_and_a_refit_lead_to_a_proposal_that_goes_live_when_approved(page, site):
    settings = {"initial_cutoff": 600, "live_strategy": "annual", "guardrails": {"max_step": 20}}
    name = new_scorecard(site.http, **settings)
    page.goto(f"/dashboard/scorecards/{name}")
    page.get_by_role("link", name="Upload outcomes").first.click()
    attach(page, as_csv(cohort("2020-12", 640)))
    press(page, "Upload")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Outcomes stored for {name}")
    press(page, "Refit now")
    expect(page.get_by_text("a step of 40 is larger than “Largest step”")).to_be_visible()
    assert decide(site, name, 620)["decision"] == "accept"
    press(page, "Approve")
    expect(page.get_by_role("status")).to_contain_text("approved. The live cutoff is 640.")
    assert decide(site, name, 620)["decision"] == "decline"


def test_an_override_is_previewed_then_made_lifted_and_rolled_back_to(page, site):
    name = reviewed_scorecard(site)
    page.goto(f"/dashboard/scorecards/{name}/changes")
    page.get_by_label("New cutoff").fill("660")
    press(page, "Preview")
    expect(page.get_by_text("would flip to decline: 20.0% of the loans booked")).to_be_visible()
    assert live(site, name)["cutoff"] == 600
    page.get_by_label("Reason", exact=True).fill(MARKUP)
    press(page, "Override to 660")
    expect(page.get_by_text(MARKUP)).to_be_visible()
    assert decide(site, name, 650)["cutoff"] == 660

    page.get_by_label("Reason for lifting").fill("The winter is over")
    press(page, "Lift the override")
    expect(page.get_by_role("status")).to_contain_text("The live cutoff is 600.")
    page.get_by_role("link", name="live history").click()
    page.wait_for_url(re.compile("strategy=live"))
    page.get_by_role("cell", name=MARKUP).click()
    page.get_by_label("Reason", exact=True).fill("It is not")
    press(page, "Roll back to 660")
    expect(page.get_by_role("status")).to_contain_text("The live cutoff is 660.")


def test_a_rejected_proposal_leaves_the_cutoff(page, site):
    name = reviewed_scorecard(site, live_strategy="annual", guardrails={"max_step": 20})
    page.goto(f"/dashboard/scorecards/{name}/changes")
    page.get_by_label("Note").fill("Too steep")
    press(page, "Reject")
    expect(page.get_by_role("status")).to_contain_text("rejected. The live cutoff is 600.")
    expect(page.get_by_role("cell", name="Too steep")).to_be_visible()


def test_any_month_can_be_chosen(page):
    page.goto(f"{DEMO}/fits")
    [month] = page.get_by_label("Cohort", exact=True).last.select_option(index=30)
    page.get_by_label("Horizon").select_option("6")
    press(page, "Show")
    expect(page.get_by_role("heading", name=f"Log odds, {month} at 6 months")).to_be_visible()


def test_an_application_id_leads_to_its_fit_and_counts(page, site):
    name, application = reviewed_scorecard(site, live_strategy="annual"), uuid4().hex
    for score in (None, 700):
        decide(site, name, score, application_id=application)
    page.get_by_label("Application id").fill(application)
    press(page, "Look up")
    page.get_by_role("row", name="Refer").get_by_role("link").click()
    expect(page.get_by_text("Referred because there was no score.")).to_be_visible()
    expect(page.get_by_role("region", name="The fit")).to_contain_text("2020-12 at 12 months")
    expect(page.get_by_role("region", name="Counts by band").get_by_role("row")).to_have_count(16)


def test_a_study_prints_on_two_pages_without_the_controls(page):
    page.goto("/dashboard/study")
    attach(page, COUNTS.replace(b"score", b"fico"))
    page.get_by_label("Title").fill(MARKUP)
    page.get_by_text("How to read the file").click()
    page.get_by_label("Score column").fill("fico")
    press(page, "Run the study")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    page.get_by_role("link", name="New study").click()
    page.go_back()
    expect(page.get_by_text("book.csv")).to_be_visible()
    page.wait_for_load_state()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2
    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    expect(page.get_by_role("navigation")).to_have_count(0)


def test_a_tape_of_grades_becomes_priced_tiers_and_a_scorecard_that_serves_them(page, site):
    tape, name = graded_tape().write_csv().encode(), f"graded-{uuid4().hex[:8]}"
    page.goto("/dashboard/study")
    attach(page, tape)
    page.get_by_label("Number of tiers").fill("3")
    page.get_by_label("Funding rate").fill("4")
    press(page, "Run the study")
    found = page.get_by_role("region", name="Price tiers", exact=True)
    expect(found.get_by_role("heading", level=2)).to_have_text(
        re.compile(r"at [A-D]\d and [A-D]\d$")
    )
    expect(found.get_by_role("columnheader", name="Break-even rate")).to_be_visible()

    page.goto("/dashboard/new")
    attach(page, tape)
    page.get_by_label("Cutoff today").fill("D1")
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Lowest cutoff").fill("D2")
    page.get_by_text("Or work it out from each loan's terms").click()
    page.get_by_label("Funding rate").fill("4")
    press(page, "Create the scorecard")
    expect(page.get_by_role("status")).to_contain_text("created, and decides at D1")
    page.get_by_role("link", name="Settings", exact=True).click()
    expect(page.get_by_label("Lowest cutoff")).to_have_value("D2")
    page.get_by_label("Tiers, safest first").fill("prime: b1, other")
    press(page, "Save the tiers")
    expect(page.get_by_label("Tiers, safest first")).to_have_value("prime: B1, other")
    asked = {"scorecard": name, "grade": "A2"}
    eventually(lambda: ok(site.http.post("/decision", json=asked))["tier"] == "prime")


def test_statuses_are_ticked_without_choosing_the_file_again(page):
    statuses = ["Paid"] * 7 + ["Chargedoff", "Written off", "Cancelled"]
    loans = [f"{500 + 3 * n},{statuses[n % 10]}" for n in range(100)]
    page.goto("/dashboard/report")
    attach(page, "\n".join(["score,bad", *loans]).encode())
    for label, text in {"Cutoff today": "620", "good loan": "1", "bad one": "5"}.items():
        page.get_by_label(label).fill(text)
    press(page, "Write the report")
    expect(page.get_by_role("row", name="Paid")).to_contain_text("70")
    for status, meaning in {"Written off": "Good", "Cancelled": "Left out"}.items():
        page.get_by_role("radiogroup", name=status).get_by_label(meaning).check()
    press(page, "Write the report")
    first_page = page.get_by_role("region", name="The answer")
    expect(first_page.get_by_role("heading", level=1)).to_have_text("book.csv")
    expect(first_page).to_contain_text("90 loans followed for 12 months, of which 10 went bad")
    expect(first_page).to_contain_text("though it sounds bad: Written off (10 rows)")
    expect(page.get_by_role("row", name="Cancelled 10 Left out")).to_be_visible()
    page.get_by_role("link", name="Change the options").click()
    expect(page.get_by_label("Cutoff today")).to_have_value("620")
    expect(page.get_by_role("radiogroup", name="Chargedoff").get_by_label("Bad")).to_be_checked()
    for status, meaning in {"Written off": "Good", "Cancelled": "Left out"}.items():
        expect(page.get_by_role("radiogroup", name=status).get_by_label(meaning)).to_be_checked()
    expect(page.get_by_role("region", name="Your results")).to_contain_text("book.csv")


def test_back_after_a_refused_and_corrected_form_shows_the_form(page, site):
    name = reviewed_scorecard(site)
    page.goto(at(name, "/settings"))
    for rate, answer in (("150", "Give 100 or less."), ("15", "were saved")):
        page.get_by_label("Lowest approval rate").fill(rate)
        press(page, "Save the guardrails")
        expect(page.get_by_text(answer).first).to_be_visible()
    page.go_back()
    expect(page.get_by_role("button", name="Save the guardrails")).to_be_visible()


def test_a_form_carries_on_after_signing_in_again(browser, site, link):
    name = reviewed_scorecard(site)
    with browser.new_context(base_url=site.url) as context:
        page = context.new_page()
        page.goto(link)
        page.goto(at(name, "/settings"))
        page.get_by_label("Largest step").fill("35")
        context.clear_cookies()
        press(page, "Save the guardrails")
        page.locator("#sign-in-again").click()
        page.get_by_label("API key").fill(site.key)
        press(page, "Sign in")
        expect(page.get_by_label("Largest step")).to_have_value("35")
        press(page, "Save the guardrails")
        expect(page.get_by_role("status")).to_contain_text("were saved")

        page.goto("/dashboard/study")
        attach(page, COUNTS)
        context.clear_cookies()
        press(page, "Run the study")
        with context.expect_page() as opened:
            page.get_by_role("link", name="Sign in in a new tab").click()
        opened.value.get_by_label("API key").fill(site.key)
        press(opened.value, "Sign in")
        expect(opened.value.get_by_role("button", name="Sign out")).to_be_visible()
        press(page, "Run the study")
        expect(page.get_by_role("link", name="Change the options")).to_be_visible()


def test_a_mistake_is_shown_where_it_was_made_and_archiving_asks_first(page, site):
    name = reviewed_scorecard(site)
    page.goto(f"/dashboard/scorecards/{name}/settings")
    rate = page.get_by_label("Lowest approval rate")
    rate.fill("150")
    page.get_by_label("Largest step").fill("20")
    press(page, "Save the guardrails")
    expect(rate).to_have_accessible_description("Give 100 or less.")
    expect(rate).to_be_focused()
    expect(page.get_by_label("Largest step")).to_have_value("20")
    press(page, "Archive this scorecard")
    expect(page.get_by_text("stops every decision")).to_be_in_viewport()
    press(page, "Go ahead")
    expect(page.get_by_text("This scorecard is archived")).to_be_visible()


def test_the_date_box_and_the_export_answer_for_one_day(page, site):
    name = reviewed_scorecard(site)
    made = decide(site, name, 650)
    page.goto(f"/dashboard/scorecards/{name}/day")
    page.get_by_label("Day").fill(made["decided_at"][:10])
    press(page, "Show")
    expect(page.get_by_role("status")).to_contain_text("the cutoff was 600")
    page.get_by_role("link", name="That day's decisions").click()
    expect(page.get_by_role("status")).to_have_text("1 decision")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export as CSV").click()
    _, row = download.value.path().read_text().splitlines()
    assert made["id"] in row
