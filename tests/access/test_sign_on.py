"""People sign in with a real provider, at two replicas.

The second has signing in by key off, and scopes of its own.
"""

import time
from base64 import urlsafe_b64encode
from datetime import timedelta
from hashlib import sha512

import httpx
import pytest
from joserfc import jwt
from joserfc.jwk import OctKey, OKPKey
from joserfc.jws import JWSRegistry
from playwright.sync_api import expect, sync_playwright

from cutline.errors import InputError
from cutline.operations import sign_ins
from cutline.operations.sign_ins import Person
from cutline.settings import Settings, load_settings
from tests.support.books import SETTINGS, every_item, new_scorecard, ok
from tests.support.servers import Server
from tests.support.sign_on import CLIENT_ID, CLIENT_SECRET, SIGN_ON, Provider, new_signing_key
from tests.support.tools import free_port, program
from tests.web.test_browser import QUIET
from tests.web.visitors import at, decide, link_for, live, signed_in, submit, token_in, words

OVERRIDE = {"cutoff": 640, "reason": "losses"}


@pytest.fixture(scope="module")
def port():
    return free_port()


@pytest.fixture(scope="module")
def provider(tmp_path_factory, port):
    with Provider(tmp_path_factory.mktemp("provider"), f"http://127.0.0.1:{port}") as running:
        yield running


@pytest.fixture(scope="module")
def site(new_database, provider, port):
    settings = SIGN_ON | {"oidc_issuer": provider.issuer, "public_url": f"http://127.0.0.1:{port}"}
    with (
        new_database("postgres") as url,
        Server(url, port=port, **settings) as first,
        Server(url, key_sign_in="off", oidc_scopes="email,unpublished", **settings) as first.other,
    ):
        yield first


def set_out(server, **query):
    """A new visitor, and the address at the provider to which they are sent."""
    client = server.client(None)
    return client, client.get("/dashboard/sign-on", params=query).headers["location"]


def sign_on(site, provider, subject):
    client, url = set_out(site)
    return client, client.get(provider.log_in(url, subject))


def person(site, provider, subject):
    client, response = sign_on(site, provider, subject)
    assert response.status_code == 303, response.text
    return client


def assert_refused(client, response, status, why):
    assert why in words(response, status)
    assert "cutline_session" not in client.cookies


def actors(site, card, action):
    entries = every_item(site.http, "/audit", scorecard=card)
    return [entry["actor"] for entry in entries if entry["action"] == action]


def test_two_people_propose_and_approve_a_change_in_a_browser(site, provider):
    card = new_scorecard(site.http, initial_cutoff=600, require_approval=True)
    ann, bob = provider.account("risk"), provider.account("risk", "canteen")

    def press(button):
        page.get_by_role("button", name=button, exact=True).click()

    def arrive_as(subject):
        page.get_by_role("link", name="Sign in with your company account").click()
        page.fill("[name=login]", subject)
        page.fill("[name=password]", "any")
        press("Sign-in")
        press("Continue")
        expect(page.locator(".account")).to_contain_text(f"{subject}@bank.example")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET)
        page = browser.new_page(base_url=site.url)
        page.goto(at(card, "/changes?cutoff=640"))
        arrive_as(ann)
        form = page.locator("form[action$='/override']")
        form.locator("[name=reason]").fill("losses")
        form.locator("button").last.click()
        # The page offers her no Approve button, so she sends the form there herself.
        reject = page.get_by_role("button", name="Reject", exact=True)
        reject.evaluate("b => b.formAction = b.form.action.replace(/reject$/, 'approve')")
        expect(page.get_by_role("button", name="Approve", exact=True)).to_have_count(0)
        reject.click()
        expect(page.get_by_role("alert")).to_contain_text("another person")
        assert live(site, card)["cutoff"] == 600

        # At the same desk: the provider must ask again who is there.
        press("Sign out")
        arrive_as(bob)
        page.goto(at(card, "/changes"))
        press("Approve")
        expect(page.get_by_role("button", name="Approve", exact=True)).to_have_count(0)
    assert live(site, card)["cutoff"] == 640
    assert actors(site, card, "proposed") == [f"{ann}@bank.example"]
    assert actors(site, card, "approved") == [f"{bob}@bank.example"]


def test_people_are_told_apart_by_subject_and_not_by_address(site, provider):
    card = new_scorecard(site.http, initial_cutoff=600, require_approval=True)
    address = f"shared-{card}@bank.example"
    first, namesake = (provider.account("risk", email=address) for _ in range(2))
    submit(person(site, provider, first), at(card, "/override"), **OVERRIDE)
    (proposal,) = every_item(site.http, f"/scorecards/{card}/proposals")
    approve = at(card, f"/proposals/{proposal['id']}/approve")

    provider.account("risk", subject=first, email="married-name@bank.example")
    assert "another person" in words(submit(person(site, provider, first), approve), 403)
    assert submit(person(site, provider, namesake), approve).status_code == 303
    assert actors(site, card, "approved") == [f"{address} (2)"]
    entry = [e for e in every_item(site.http, "/audit") if e["action"] == "signed_in"][-1]
    assert entry["actor"] == f"{address} (2)"
    assert (entry["details"]["issuer"], entry["details"]["subject"]) == (provider.issuer, namesake)


def test_a_person_is_never_named_as_a_key_is_nor_by_an_unverified_address(site, provider):
    subject = provider.account("audit", email_verified=False, preferred_username="los")
    assert "los (person)" in words(person(site, provider, subject).get("/dashboard/glossary"))


def sign_on_with_token(site, provider, key=None, alg="RS256", **claims):
    """The provider's ID token is replaced by one with these claims. None leaves one out."""
    (client, url), subject = set_out(site), provider.account("risk")
    usual = {"iss": provider.issuer, "aud": CLIENT_ID, "sub": subject, "iat": time.time() - 600}
    usual |= {"exp": time.time() + 600, "nonce": httpx.URL(url).params["nonce"]}
    claims = {name: value for name, value in (usual | claims).items() if value is not None}
    header, registry = {"alg": alg, "kid": provider.key.kid}, JWSRegistry(algorithms=[alg])
    token = jwt.encode(header, claims, key or provider.key, registry=registry)
    with provider.changed(id_token=token):
        return client, client.get(provider.log_in(url, subject))


def last_refusal(site):
    return [entry for entry in site.log() if "sign-in was refused" in entry["message"]][-1]


OBJECT_ID = "0760b6cf-170e-4a14-91b3-4b78e0739963"


@pytest.mark.parametrize(
    ("groups", "cause", "remedy"),
    [
        ((), "empty", "filter"),
        (("canteen",), "unmapped", "CUTLINE_OIDC_ROLES"),
        (("canteen", "RISK"), "spelling", "RISK"),
        (("/canteen", "/staff/risk"), "spelling", "/staff/risk"),
        (("BANK\\risk",), "spelling", "BANK\\risk"),
        (("CN=Risk,OU=Groups",), "spelling", "CN=Risk,OU=Groups"),
        ((OBJECT_ID,), "object_ids", "object id"),
    ],
)
def test_a_person_in_no_mapped_group_is_refused_with_the_cause(
    site, provider, groups, cause, remedy
):
    client, response = sign_on(site, provider, provider.account(*groups))
    assert_refused(client, response, 403, "is in no group that may use Cutline")
    assert remedy in words(response, 403)
    assert "Card team" not in response.text
    logged = last_refusal(site)
    assert (logged["cause"], logged["groups"]) == (cause, sorted(groups))


@pytest.mark.parametrize(
    ("claims", "cause", "remedy"),
    [
        ({"roles": ["risk"]}, "no_claim", "CUTLINE_OIDC_GROUPS_CLAIM"),
        ({"_claim_names": {"groups": "src1"}}, "overage", "200"),
        ({"hasgroups": True}, "overage", "200"),
    ],
)
def test_a_token_without_the_groups_is_refused_with_the_cause(
    site, provider, claims, cause, remedy
):
    with provider.changed(userinfo_status=401):
        client, response = sign_on_with_token(site, provider, **claims)
    assert_refused(client, response, 403, remedy)
    logged = last_refusal(site)
    assert logged["cause"] == cause
    assert set(claims) < set(logged["claims"])


@pytest.mark.parametrize(
    ("claims", "status", "name"),
    [({"upn": "ann@corp.example"}, 500, "ann@corp.example"), ({"sub": "s1"}, 401, "s1 (person)")],
)
def test_a_token_with_the_groups_needs_no_userinfo(site, provider, claims, status, name):
    with provider.changed(userinfo_status=status):
        client, response = sign_on_with_token(site, provider, groups="audit", **claims)
    assert response.status_code == 303
    assert name in words(client.get("/dashboard/glossary"))


def test_the_scopes_can_be_chosen_where_discovery_misleads(site, provider):
    subject = provider.account("audit")
    with provider.changed(client={"scope": "openid profile email unpublished"}):
        assert_refused(*sign_on(site, provider, subject), 401, "CUTLINE_OIDC_SCOPES")
        client, url = set_out(site.other)
        assert httpx.URL(url).params["scope"] == "openid email unpublished"
        assert client.get(provider.log_in(url, subject)).status_code == 303


def test_a_client_that_must_post_its_secret_signs_in_unless_the_secret_is_wrong(site, provider):
    subject, posting = (
        provider.account("audit"),
        {"token_endpoint_auth_method": "client_secret_post"},
    )
    with provider.changed(client=posting):
        person(site, provider, subject)
    with provider.changed(client=posting | {"client_secret": "another"}):
        assert_refused(*sign_on(site, provider, subject), 401, "CUTLINE_OIDC_CLIENT_SECRET")


@pytest.mark.parametrize("algorithm", ["EdDSA", "Ed25519"])
def test_a_provider_may_sign_with_an_edwards_key(site, provider, algorithm):
    key = OKPKey.generate_key("Ed25519", {"kid": algorithm}).as_dict(private=True)
    subject = provider.account("audit")
    with provider.changed(client={"id_token_signed_response_alg": algorithm}, key=key):
        person(site, provider, subject)


@pytest.mark.parametrize(("hashed", "status"), [(b"token", 303), (b"another", 401)])
def test_an_ed25519_token_is_tied_to_its_access_token_by_sha512(site, provider, hashed, status):
    key = OKPKey.generate_key("Ed25519", {"kid": provider.key.kid})
    claims = {"groups": ["audit"], "name": "Ann"}
    claims["at_hash"] = urlsafe_b64encode(sha512(hashed).digest()[:32]).decode().rstrip("=")
    client = {"id_token_signed_response_alg": "Ed25519"}
    with provider.changed(client, key=key.as_dict(private=True), access_token="token"):
        _, response = sign_on_with_token(site, provider, key, "Ed25519", **claims)
    assert response.status_code == status


def test_each_group_gives_its_role_on_its_own_scorecards_alone(site, provider):
    ok(site.http.put("/scorecards/cards", json=SETTINGS | {"initial_cutoff": 600}))
    other = new_scorecard(site.http, initial_cutoff=600)
    narrow = person(site, provider, provider.account("Card team"))
    assert other not in words(narrow.get("/dashboard/decisions"))
    assert submit(narrow, at(other, "/override"), **OVERRIDE).status_code == 404

    both = person(site, provider, provider.account("Card team", "audit"))
    assert "/override" not in both.get(at(other, "/changes")).text
    assert "has admin on cards, store-cards; read" in words(
        submit(both, at(other, "/override"), **OVERRIDE), 403
    )
    assert other not in words(both.get("/dashboard/upload"))
    assert submit(both, at("cards", "/override"), **OVERRIDE).status_code == 303
    assert (live(site, "cards")["cutoff"], live(site, other)["cutoff"]) == (640, 600)


def test_one_replica_finishes_what_another_began_and_signing_out_ends_it_on_both(site, provider):
    client, url = set_out(site, next="/dashboard/audit?scorecard=a;b")
    back = provider.log_in(url, provider.account("audit"))
    response = client.get(back.replace(site.url, site.other.url))
    assert response.headers["location"] == "/dashboard/audit?scorecard=a;b"
    cookie = {"Cookie": f"cutline_session={client.cookies['cutline_session']}"}

    def statuses():
        servers = (site, site.other)
        return [s.client(None).get("/dashboard/study", headers=cookie).status_code for s in servers]

    assert statuses() == [200, 200]
    submit(client, "/dashboard/sign-out")
    assert statuses() == [303, 303]
    logs = site.log_path.read_text() + site.other.log_path.read_text()
    assert not [s for s in (httpx.URL(back).params["code"], CLIENT_SECRET) if s in logs]


def test_a_reply_works_once_and_only_in_the_browser_that_set_out(site, provider):
    (client, url), (other, _) = set_out(site), set_out(site)
    back, cookie = provider.log_in(url, provider.account("risk")), client.cookies["cutline_sign_on"]
    for stranger in (other, site.client(None)):
        assert_refused(stranger, stranger.get(back), 401, "not begun in this browser")
    assert client.get(back).status_code == 303
    again = site.client(None)
    response = again.get(back, headers={"Cookie": f"cutline_sign_on={cookie}"})
    assert_refused(again, response, 401, "invalid_grant")


def test_the_providers_own_refusal_is_shown(site):
    client, url = set_out(site)
    reply = {"state": httpx.URL(url).params["state"], "error": "access_denied"}
    response = client.get("/dashboard/sign-on/callback", params=reply)
    assert_refused(client, response, 401, "refused the sign-in (access_denied)")


FAULTS = {
    "none at all": {},
    "nonce": {"nonce": "another"},
    "no nonce": {"nonce": None},
    "issuer": {"iss": "http://localhost:1"},
    "audience": {"aud": "payroll"},
    "audience, though issued to us": {"aud": "payroll", "azp": CLIENT_ID},
    "expiry": {"exp": time.time() - 300},
    "no expiry": {"exp": None},
    "no subject": {"sub": ""},
    "signature": {"alg": "RS256"},
    "signed with the client's secret": {"alg": "HS256"},
    "unsigned": {"alg": "none"},
}


@pytest.mark.filterwarnings("ignore::joserfc.errors.SecurityWarning")
@pytest.mark.parametrize("fault", FAULTS)
def test_an_id_token_is_refused_for_any_one_fault(site, provider, fault):
    key = None
    if algorithm := FAULTS[fault].get("alg"):
        key = new_signing_key() if algorithm == "RS256" else OctKey.import_key(CLIENT_SECRET)
    client, response = sign_on_with_token(site, provider, key, **FAULTS[fault])
    if FAULTS[fault]:
        assert_refused(client, response, 401, "ID token is not valid")
    else:
        assert response.status_code == 303


def test_the_providers_new_signing_key_is_followed(site, provider):
    person(site, provider, subject := provider.account("audit"))
    provider.rotate_key()
    person(site, provider, subject)


def test_while_the_provider_is_down_only_new_sign_ons_stop(site, provider):
    card, client = new_scorecard(site.http, initial_cutoff=600), site.client(None)
    inside = person(site, provider, provider.account("audit"))
    provider.stop()
    try:
        assert_refused(client, client.get("/dashboard/sign-on"), 503, "provider is unavailable")
        assert decide(site, card, 700)["decision"] == "accept"
        ok(site.anonymous.get("/readyz"))
        for visitor in (inside, signed_in(site, site.key)):
            assert visitor.get("/dashboard/study").status_code == 200
    finally:
        provider.start()


def test_with_key_sign_in_off_a_key_opens_the_api_and_no_page(site):
    closed, client = site.other, site.other.client(None)
    assert 'name="key"' not in client.get("/dashboard/sign-in").text
    # These two begin at the first replica. Cookies are shared between ports.
    earlier, stranger = signed_in(site, site.key), site.client(None)
    assert earlier.get(f"{closed.url}/dashboard/study").status_code == 303
    fields = {"csrf_token": token_in(stranger.get("/dashboard/sign-in")), "key": site.key}
    response = stranger.post(f"{closed.url}/dashboard/sign-in", data=fields)
    assert_refused(stranger, response, 403, "turned off")
    site.new_key("admin", "by-link")
    assert_refused(client, client.get(link_for(site, "by-link")), 403, "turned off")
    ok(closed.http.get("/scorecards"))


def test_without_a_provider_there_is_no_way_to_one(sqlite_server):
    assert "company" not in words(sqlite_server.client(None).get("/dashboard/sign-in"))
    assert sqlite_server.client(None).get("/dashboard/sign-on").status_code == 404


def test_a_sign_in_ends_after_eight_hours_or_with_its_group_or_provider(db, clock):
    settings = Settings(**SIGN_ON)
    ann = Person(settings.oidc_issuer, "1", "ann@bank.example", ["risk"])
    token = sign_ins.start_for_person(db, settings, ann)
    for change in ({"oidc_roles": "audit=read"}, {"oidc_issuer": "https://new.bank.example"}):
        assert sign_ins.user_of(db, Settings(**SIGN_ON | change), token) is None
    assert sign_ins.user_of(db, Settings(), token) is None
    clock.time += timedelta(hours=8, seconds=-1)
    assert sign_ins.user_of(db, settings, token).may("admin")
    clock.time += timedelta(seconds=1)
    assert sign_ins.user_of(db, settings, token) is None


def test_the_same_subject_at_another_issuer_is_another_person(db):
    names = set()
    for issuer in ("https://old.bank.example", "https://new.bank.example"):
        settings = Settings(**SIGN_ON | {"oidc_issuer": issuer})
        token = sign_ins.start_for_person(db, settings, Person(issuer, "1", "a@b", ["risk"]))
        names.add(sign_ins.user_of(db, settings, token).name)
    assert names == {"a@b", "a@b (2)"}


def test_a_group_with_commas_in_its_name_is_mapped_in_json():
    settings = Settings(**SIGN_ON | {"oidc_roles": '{"CN=Risk,OU=Groups": "read:cards"}'})
    assert list(map(str, settings.oidc_roles["CN=Risk,OU=Groups"])) == ["read on cards"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"oidc_issuer": "http://login.bank.example"}, "CUTLINE_OIDC_ISSUER: give"),
        ({"oidc_issuer": "http://localhost.bank.example"}, "CUTLINE_OIDC_ISSUER: give"),
        ({"oidc_roles": "risk=amdin,audit=read"}, "CUTLINE_OIDC_ROLES: 'amdin' is not"),
        ({"oidc_roles": "risk=admin:cards,loans"}, "GROUP=ROLE:SCORECARD\\+SCORECARD"),
        ({"oidc_roles": "risk=admin:"}, "is not scorecards' names"),
        ({"oidc_roles": '{"risk": ["admin"]}'}, "give each as"),
        ({"oidc_client_secret": ""}, "also needs CUTLINE_OIDC_CLIENT_SECRET"),
        (dict.fromkeys(SIGN_ON, "") | {"key_sign_in": "off"}, "CUTLINE_KEY_SIGN_IN can be off"),
    ],
)
def test_a_wrong_sign_on_setting_is_refused_by_name(monkeypatch, change, cause):
    for name, value in (SIGN_ON | change).items():
        monkeypatch.setenv(f"CUTLINE_{name.upper()}", value)
    with pytest.raises(InputError, match=cause) as refusal:
        load_settings()
    assert CLIENT_SECRET not in str(refusal.value)
