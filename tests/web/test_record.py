"""Undoing an upload, and who is credited with the cutoff."""

import re

from tests.support.books import cohort, ok
from tests.web.visitors import (
    MARKUP,
    as_csv,
    at,
    decide,
    form_in,
    live,
    reviewed_scorecard,
    signed_in,
    steady_scorecard,
    submit,
    words,
)


def test_undoing_is_offered_first_for_the_upload_that_brought_suspects(site, admin):
    name = steady_scorecard(site)
    before = ok(site.http.get(f"/scorecards/{name}/appraisal"))
    assert "Suspect outcomes" not in admin.get(at(name, "/outcomes")).text
    blanked = [row | {"bads": 0} for row in cohort("2020-12", 640, accounts=1000)]
    receipt = submit(admin, "/dashboard/upload", as_csv(blanked), scorecard=name)
    assert "Suspect cohorts 0 1" in words(receipt)
    page = admin.get(at(name, "/outcomes"))
    assert re.findall(r'<section[^>]* aria-label="([^"]*)"', page.text) == [
        "Undo",
        "Suspect outcomes",
    ]

    form = form_in(page, "upload_id") | {"reason": MARKUP}
    done = admin.post(at(name, "/outcomes/undo"), data=form, follow_redirects=True)
    assert (done.status_code, "Suspect outcomes" in done.text) == (200, False)
    assert ok(site.http.get(f"/scorecards/{name}/appraisal")) == before
    # Sent twice, it must not undo the upload before.
    assert admin.post(at(name, "/outcomes/undo"), data=form).status_code == 409
    assert MARKUP in words(admin.get(f"/dashboard/audit?scorecard={name}"))


def test_pages_credit_the_cutoff_to_whoever_set_it_and_not_to_a_later_editor(site):
    name, editor = reviewed_scorecard(site), site.client(site.new_key("admin"))
    set_ = ok(
        site.http.post(f"/scorecards/{name}/override", json={"cutoff": 700, "reason": "Fraud"})
    )
    ok(editor.put(f"/scorecards/{name}", json={"refer_margin": 5}))
    edited_by, reader = live(site, name)["published_by"], signed_in(site, site.new_key("read"))
    decision = f"/dashboard/decisions/{decide(site, name, 710)['id']}"
    for path in (at(name, "/day"), at(name, "/changes"), decision):
        said = words(reader.get(path)).partition(name)[2]
        assert re.search(f"[Bb]y {set_['published_by']}", said), path
        assert ("Fraud" in said, f"y {edited_by}" in said) == (True, False), path
