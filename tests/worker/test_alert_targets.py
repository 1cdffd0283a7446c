from datetime import UTC, datetime

import pytest

from cutline.errors import InputError
from cutline.store.alerts import Alert, Message
from cutline.worker.alert_targets import read_targets
from tests.support.receivers import mail_server, webhook
from tests.support.servers import cutline
from tests.support.tools import free_port

SITE = "https://risk.example/cutline"
LINK = f"{SITE}/dashboard/scorecards/cards/changes"
MARKUP = "Zoë <!channel> <at>boss</at> <b>x</b> [pay](http://127.0.0.1/pay)"


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def send(url, happened=f"{MARKUP}\r\nBcc: all@example.com"):
    message = Message(title="it moved", happened=happened, to_do="Look.", page="/changes")
    now = datetime(2024, 3, 5, tzinfo=UTC)
    (target,) = read_targets(url, SITE)
    alert = Alert(id=7, scorecard="cards", raised_at=now, message=message, condition=None)
    assert target.send_alert(alert) is None


def test_a_webhook_gets_the_words_as_they_were_written():
    with webhook() as hook:
        send(f"json://{hook.address}/hook")
    (body,) = hook.received
    assert body["title"] == "[Cutline] cards: it moved"
    assert body["message"].splitlines()[::2] == [
        f"{MARKUP}  Bcc: all@example.com",
        "What to do: Look.",
        "Alert 7, raised 2024-03-05 00:00 UTC",
        LINK,
    ]


def test_a_webhook_gets_the_alerts_id_as_a_field():
    with webhook() as hook:
        send(f"json://{hook.address}/hook?:team=risk")
    assert (hook.received[0]["alert_id"], hook.received[0]["team"]) == (7, "risk")


@pytest.mark.parametrize("status", [301, 302, 303])
@pytest.mark.parametrize("option", ["", "?redirect=yes"])
def test_a_redirect_is_no_delivery(status, option):
    with webhook() as hook:
        hook.status = status
        (target,) = read_targets(f"json://{hook.address}/hook{option}", SITE)
        assert target.send("a test", "text") == f"it answered HTTP {status}"


def test_mail_is_plain_text_and_users_text_reaches_no_header():
    with mail_server() as smtp:
        send(f"mailto://{smtp.address}?smtp=127.0.0.1&from=cutline@a.example&to=risk@a.example")
    (mail,) = smtp.received
    assert (mail["Subject"], mail["Bcc"]) == ("[Cutline] cards: it moved", None)
    assert mail.get_content_type() == "text/plain"
    assert MARKUP in mail.get_content()
    assert LINK in mail.get_content()


def test_slack_gets_no_mention_and_no_disguised_link(monkeypatch):
    with webhook() as hook:
        # A slack:// URL names no host: the library posts to this address.
        (target,) = read_targets("slack://T1/B2/c3", SITE)
        (service,) = target._apprise
        assert service.mode == "hook"
        monkeypatch.setattr(type(service), "webhook_url", f"http://{hook.address}")
        send("slack://T1/B2/c3")
    (body,) = hook.received
    text = body["attachments"][0]["text"]
    assert (body["mrkdwn"], "<" in text, "!channel" in text) == (False, False, True)
    assert text.endswith(LINK)


def test_teams_gets_no_mention_and_only_our_link(tmp_path):
    with webhook(tls_folder=tmp_path) as hook:
        send(f"workflows://{hook.address}/flow/signature?verify=no")
    card = hook.received[0]["attachments"][0]["content"]
    text = card["body"][-1]["text"]
    assert "entities" not in card["msteams"]
    assert "\\[pay\\]" in text
    assert text.count("](") == 1
    assert text.endswith(f"]({LINK})")


def test_a_companys_authority_is_trusted_beside_the_public_ones(tmp_path, monkeypatch):
    (company := tmp_path / "company").mkdir()
    (public := tmp_path / "public").mkdir()
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    with webhook(tls_folder=company) as inside, webhook(tls_folder=public) as outside:
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(public / "cert"))
        renamed = inside.address.replace("127.0.0.1", "localhost")
        urls = " ".join(f"jsons://{at}/secret" for at in (inside.address, outside.address, renamed))

        def failures():
            return [target.send("a test", "error=418") for target in read_targets(urls, SITE)]

        untrusted, delivered, _ = failures()
        assert ("SSL_CERT_FILE" in untrusted, delivered) == (True, None)
        monkeypatch.setenv("SSL_CERT_FILE", str(company / "cert"))
        assert failures() == [None, None, "its certificate is for another host"]
    assert (len(inside.received), len(outside.received)) == (1, 2)


def test_a_proxy_that_cannot_be_reached_is_named(monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{free_port()}")
    (target,) = read_targets(f"jsons://127.0.0.1:{free_port()}/secret", SITE)
    assert "HTTPS_PROXY" in target.send("a test", "text")


def test_a_long_reason_leaves_room_for_the_advice_and_the_link():
    with webhook() as hook:
        send(f"json://{hook.address}", "x" * 100_000)
    assert len(hook.received[0]["message"]) < 2_000
    assert hook.received[0]["message"].endswith(LINK)


@pytest.mark.parametrize("wrong", ["pigeon://secret@loft", "slack://secret", "json://"])
def test_a_wrong_url_is_named_by_its_place_alone(wrong):
    with pytest.raises(InputError, match="target 2 is not") as refusal:
        read_targets(f"json://127.0.0.1:9/a, {wrong}", SITE)
    assert "secret" not in str(refusal.value)


def test_a_server_with_a_wrong_url_does_not_start_and_does_not_log_it(tmp_path):
    settings = {"notify_urls": "slack://secret", "log_level": "debug"}
    run = cutline("serve", "--port", 0, cwd=tmp_path, **settings)
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)
    assert "target 1" in run.stderr
    assert "secret" not in run.stderr


def test_the_test_command_tries_every_target_and_says_which_failed():
    with webhook() as good, webhook() as bad:
        bad.status = 403
        hosts = (bad.address, f"127.0.0.1:{free_port()}", good.address)
        run = cutline("notify", "--test", notify_urls=" ".join(f"json://{h}/secret" for h in hosts))
    assert (run.returncode, run.stderr, len(good.received)) == (1, "", 1)
    assert run.stdout.splitlines() == [
        "target 1 (JSON): failed: it answered HTTP 403",
        "target 2 (JSON): failed: it was not reached, or it refused",
        "target 3 (JSON): delivered",
    ]
