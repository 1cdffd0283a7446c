"""A mistake keeps the form, and an action that reaches far says first what it will do."""

import re

import pytest

from cutline.operations import keys
from cutline.policy.scorecard.settings import Guardrails, Scorecard
from cutline.web.consequences import of_requiring_approval
from cutline.web.forms import Forms
from tests.support.books import COSTS, EDGES, every_item, new_scorecard, ok
from tests.web.visitors import (
    at,
    decide,
    faults,
    form_in,
    go_ahead,
    reviewed_scorecard,
    save,
    settings_of,
    signed_in,
    steady_scorecard,
    submit,
    words,
)


@pytest.mark.parametrize(
    ("group", "typed", "said"),
    [
        ("guardrails", {"guardrails.min_acceptance_rate": "150"}, "Give 100 or less."),
        ("guardrails", {"guardrails.max_step": "-1", "guardrails.floor": "9"}, "Give 0 or more."),
        (
            "guardrails",
            {"guardrails.floor": "700", "guardrails.ceiling": "600"},
            "“Lowest cutoff” is above “Highest cutoff”.",
        ),
        ("costs", {"costs.lost_profit": "0"}, "Give more than 0."),
        ("costs", {"costs.default_loss": ""}, "This is required."),
        ("test_share", {"test_share.rate": "0", "test_share.points": "9"}, "Give more than 0."),
        ("test_share", {"test_share.points": "", "test_share.rate": "9"}, "This is required."),
        ("method", {"horizon_months": "1.5"}, "Give a whole number."),
        ("method", {"band_edges": "5, 7, 6"}, "“Band edges” must ascend, but 6 follows 7."),
        ("strategy", {"initial_cutoff": "900"}, "“Fixed cutoff” 900 is outside “Band edges”."),
    ],
)
def test_a_bad_setting_is_explained_beside_its_field_with_all_that_was_typed(
    site, admin, group, typed, said
):
    name = new_scorecard(site.http)
    before = settings_of(site, name)
    refusal = save(admin, name, group, **typed)
    assert (refusal.status_code, faults(refusal)) == (422, {next(iter(typed)): said})
    assert form_in(refusal, f'name="group" value="{group}"').items() >= typed.items()
    assert form_in(refusal, 'value="decisions"')["refer_margin"] == "0"
    assert settings_of(site, name) == before


def test_a_users_own_text_is_not_taken_for_a_fields_name():
    forms = Forms({}, None)
    forms.text_of("as_of", "as_of", "As of", None)
    forms.text_of("to", "to", "To", None)
    said = forms.place("the column 'as_of' is hard to read: give as_of")
    assert said == "the column 'as_of' is hard to read: give “As of”"


@pytest.mark.parametrize("path", ["/dashboard/decisions", at("simulated-cards", "/backtest")])
def test_a_period_that_ends_before_it_starts_keeps_its_form(admin, path):
    typed = {"from": "2024-05", "to": "2024-03"}
    page = admin.get(path, params=typed)
    assert page.status_code == 422
    assert faults(page)["from"].replace(", 2024-05,", "").startswith("“From” is after “To”")
    assert form_in(page, 'name="from"').items() >= typed.items()


def test_a_refused_reason_stays_in_its_own_form_and_no_other(site, admin):
    name = reviewed_scorecard(site)
    submit(admin, at(name, "/override"), cutoff=660, reason="winter")
    page = submit(admin, at(name, "/override/lift"), reason="a\x07")
    assert faults(page).keys() == {"lift-reason"}
    assert page.text.count("a\x07") == 1


def test_a_form_left_open_cannot_undo_a_colleagues_change_unseen(site, admin):
    name = new_scorecard(site.http)
    form = form_in(admin.get(at(name, "/settings")), 'name="group" value="guardrails"')
    ok(site.http.put(f"/scorecards/{name}", json={"guardrails": {"floor": 560}}))
    page = admin.post(at(name, "/settings"), data=form | {"guardrails.max_step": "30"})
    assert "changed after this page" in words(page, 409)
    assert faults(page)["guardrails.floor"] == "It is now 560."
    assert form_in(page, 'value="guardrails"')["guardrails.max_step"] == "30"
    assert settings_of(site, name)["guardrails"]["floor"] == 560


def test_each_bands_costs_are_deleted_only_when_that_is_asked_for_and_confirmed(site, admin):
    by_band = [{"lost_profit": 1 + n, "default_loss": 20} for n in range(len(EDGES) - 1)]
    name = new_scorecard(site.http, costs=COSTS | {"by_band": by_band})
    save(admin, name, "costs")
    assert settings_of(site, name)["costs"]["by_band"] == by_band
    save(admin, name, "costs", costs__default_loss="200")
    asking = save(admin, name, "costs", by_band="drop")
    costs = settings_of(site, name)["costs"]
    assert [band["lost_profit"] for band in costs["by_band"]] == list(range(1, len(EDGES)))
    go_ahead(admin, asking)
    assert settings_of(site, name)["costs"] == {"lost_profit": 1, "default_loss": 200}


def test_archiving_says_first_that_it_stops_decisions(site, admin):
    name = reviewed_scorecard(site)
    assert "stops every decision" in words(save(admin, name, "archive"))
    assert "stops every decision" in words(save(admin, name, "archive", confirmed="true"))
    assert decide(site, name, 650)["decision"] == "accept"


def test_withdrawing_many_months_says_first_how_many(site, admin):
    name = steady_scorecard(site)
    span = {"from": "2019-01", "to": "2020-06", "reason": "a bad extract"}
    asking = submit(admin, at(name, "/outcomes/withdraw"), **span)
    assert "takes 18 of the 24 months out of use: 2019-01 to 2020-06" in words(asking)
    assert len(every_item(site.http, f"/scorecards/{name}/outcomes")) == 24
    go_ahead(admin, asking)
    assert len(every_item(site.http, f"/scorecards/{name}/outcomes")) == 6


def test_approval_with_one_admin_is_turned_on_only_after_a_warning(db):
    keys.create(db, "ann", "admin")
    keys.create(db, "bob", "admin")
    keys.create(db, "cat", "read")
    assert of_requiring_approval(db, "cards", "ann") == []
    keys.revoke(db, "bob")
    assert "nothing can be approved" in of_requiring_approval(db, "cards", "ann")[0]


def test_a_setting_that_moves_the_live_cutoff_says_so_first(site, admin):
    name = reviewed_scorecard(site)
    entries = every_item(site.http, "/audit", scorecard=name)
    asking = save(admin, name, "strategy", live_strategy="annual")
    assert "moves the live cutoff at once, from 600 to 640" in words(asking)
    assert every_item(site.http, "/audit", scorecard=name) == entries
    assert decide(site, name, 620)["decision"] == "accept"
    go_ahead(admin, asking)
    assert decide(site, name, 620)["decision"] == "decline"


def test_a_waiting_proposal_is_dropped_only_after_a_warning_and_with_an_audit_entry(site, admin):
    name = reviewed_scorecard(site, require_approval=True)
    save(admin, name, "guardrails", guardrails__min_acceptance_rate="35")
    [first] = every_item(site.http, f"/scorecards/{name}/proposals")
    asking = save(admin, name, "costs", costs__default_loss="25")
    assert f"This drops proposal {first['id']}, by {first['proposed_by']}" in words(asking)
    assert every_item(site.http, f"/scorecards/{name}/proposals") == [first]

    changes = go_ahead(admin, asking)
    assert ">Approve<" not in changes.text
    assert ">Approve<" in signed_in(site, site.new_key("admin")).get(at(name, "/changes")).text
    second = every_item(site.http, f"/scorecards/{name}/proposals", status="pending")[0]["id"]
    submit(admin, at(name, f"/proposals/{second}/reject"), reason="not this year")
    said = words(admin.get("/dashboard/audit", params={"scorecard": name}))
    assert re.search(rf"Rejected {name} Loss on a bad loan \(D\): 20 → 25 .*? not this year", said)
    for action in ("Proposed", "Superseded"):
        assert f"{action} {name} Lowest approval rate (%): not set → 35" in said


def test_an_override_warns_that_it_drops_a_waiting_one(site, admin):
    name = reviewed_scorecard(site, guardrails={"ceiling": 700})
    submit(admin, at(name, "/override"), cutoff=720, reason="winter")
    asking = submit(admin, at(name, "/override"), cutoff=660, reason="spring")
    assert "to move the cutoff to 720" in words(asking)
    assert "The live cutoff is 660" in words(go_ahead(admin, asking))
    dropped = every_item(site.http, "/audit", scorecard=name)[-1]
    expected = {"previous": "600", "cutoff": "720", "proposed_because": "winter"}
    assert (dropped["action"], expected.items() <= dropped["details"].items()) == (
        "superseded",
        True,
    )


def test_the_forms_hold_every_setting_that_fits_on_a_line(site, admin):
    page = admin.get(at(new_scorecard(site.http), "/settings")).text
    names = [*Scorecard.model_fields, *(f"guardrails.{name}" for name in Guardrails.model_fields)]
    lacking = {name for name in names if not re.search(f'name="{name}[".]', page)}
    assert lacking <= {"model", "custom_strategies"}


def test_costs_from_loan_terms_are_turned_on_changed_and_turned_off(site, admin):
    name = new_scorecard(site.http)
    refusal = save(admin, name, "pricing", pricing__cost_per_loan="50")
    assert faults(refusal) == {"pricing.funding_rate": "This is required."}
    save(admin, name, "pricing", pricing__funding_rate="4", pricing__cost_per_loan="50")
    save(admin, name, "pricing", pricing__funding_rate="5")
    pricing = settings_of(site, name)["pricing"]
    assert (pricing["funding_rate"], pricing["cost_per_loan"]) == (0.05, 50)
    save(admin, name, "pricing", pricing__funding_rate="")
    assert "pricing" not in settings_of(site, name)
