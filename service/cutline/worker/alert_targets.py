"""Mail, chat and webhooks, through Apprise. Their URLs hold secrets, and are never shown."""

import logging
import os
import re
import warnings
from collections.abc import Iterable
from hashlib import pbkdf2_hmac
from typing import Any

from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyLogEntry
from apprise.conversion import text_to_markdown
from apprise.utils.parse import parse_urls

from cutline.errors import InputError
from cutline.store.alerts import Alert

_LONGEST_TEXT = 1_500
# Chat services read <...> as a mention or a link, even in plain text.
_NO_MARKUP = str.maketrans("<>", "\u2039\u203a")
_LITERAL_SCHEMES = ("mailto", "json")
_WEBHOOK_SCHEMES = ("json://", "jsons://", "form://", "forms://")
_UNTRUSTED = "its certificate is not from a trusted authority: put yours in SSL_CERT_FILE"
# By what OpenSSL and the HTTP library say. The first that matches.
_CAUSES = {
    "(Hostname|IP address) mismatch": "its certificate is for another host",
    "certificate has expired": "its certificate has expired",
    "CERTIFICATE_VERIFY_FAILED": _UNTRUSTED,
    "ProxyError": "the proxy was not reached, or it refused: see HTTPS_PROXY and NO_PROXY",
}


class Target:
    def __init__(self, place: int, url: str, public_url: str) -> None:
        # No images, which a reader's client would fetch from a third party.
        asset = AppriseAsset(
            app_id="Cutline", app_desc="Cutline", app_url=public_url, image_url_mask=""
        )
        service = Apprise.instantiate(url, asset=asset)
        if service is None:
            raise InputError(
                f"CUTLINE_NOTIFY_URLS: target {place} is not a URL that Apprise can send to: "
                "see docs/alerts.md"
            )
        # A redirect would be followed by a GET with no body, and its 200 taken for delivery.
        service.redirects = False
        # What a webhook is posted beside the message. Other services have no place for it.
        is_webhook = url.lower().startswith(_WEBHOOK_SCHEMES)
        self._fields: dict[str, object] = vars(service)["payload_extras"] if is_webhook else {}
        self.label = f"target {place} ({service.service_name})"
        # Slow, since a URL may hold a password that could otherwise be guessed from a backup.
        self.id = pbkdf2_hmac("sha256", url.encode(errors="replace"), b"cutline", 100_000).hex()
        self._public_url, self._apprise = public_url, Apprise(service, asset=asset)
        # The HTTP library ignores OpenSSL's variables, and takes one bundle at a time. It tries its
        # own first, since the company's may hold no public authority.
        company = os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR")
        self._authorities = [service.verify_certificate, *([company] if company else [])]
        self._service: Any = service
        self._is_literal = url.lower().startswith(_LITERAL_SCHEMES)
        self._reads_markdown = service.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN

    def send_alert(self, alert: Alert) -> str | None:
        message = alert.message
        # On one line, so that users' text cannot pass for the lines that follow it.
        happened = "".join(c if c.isprintable() else " " for c in message.happened)
        if len(happened) > _LONGEST_TEXT:
            happened = happened[:_LONGEST_TEXT] + "..."
        stamp = f"Alert {alert.id}, raised {alert.raised_at:%Y-%m-%d %H:%M} UTC"
        card = alert.scorecard
        self._fields["alert_id"] = alert.id
        return self.send(
            f"{card}: {message.title}" if card else message.title,
            f"{happened}\n\nWhat to do: {message.to_do}\n\n{stamp}",
            f"/scorecards/{card}{message.page}" if card else message.page,
        )

    def send(self, title: str, text: str, page: str = "") -> str | None:
        """Why it failed, or None if it arrived."""
        link, text_format = f"{self._public_url}/dashboard{page}", NotifyFormat.TEXT
        if not self._is_literal:
            text = text.translate(_NO_MARKUP)
        if self._reads_markdown:
            text, link = text_to_markdown(text), f"[Open the dashboard]({link})"  # type: ignore[no-untyped-call]
            text_format = NotifyFormat.MARKDOWN
        for trusted in self._authorities:
            self._service.verify_certificate = trusted
            failure = self._attempt(f"{text}\n\n{link}", f"[Cutline] {title}", text_format)
            if failure != _UNTRUSTED:
                break
        return failure

    def _attempt(self, body: str, title: str, body_format: NotifyFormat) -> str | None:
        with self._apprise.notify(
            body, title, body_format=body_format, log_level=logging.DEBUG
        ) as result:
            return None if result else _cause(result.logs())


def _cause(logged: Iterable[NotifyLogEntry]) -> str:
    """In our own words, since the library's may quote the URL."""
    # Its other debugging lines quote the alert, and so users' text.
    told = (e for e in logged if e.level != "DEBUG" or e.message.startswith("Socket Exception"))
    said = " ".join(entry.message for entry in told)
    if status := re.search(r"error=(\d{3})\b", said):
        return f"it answered HTTP {status[1]}"
    found = (cause for sign, cause in _CAUSES.items() if re.search(sign, said))
    return next(found, "it was not reached, or it refused")


def read_targets(urls: str, public_url: str) -> list[Target]:
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).propagate = False
    # It says why a connection failed only at this level. Nothing that it logs is shown.
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    # It names the host, and comes only where the operator asked for verify=no.
    warnings.filterwarnings("ignore", "Unverified HTTPS request")
    listed = dict.fromkeys(parse_urls(urls.strip()))  # type: ignore[no-untyped-call]
    return [Target(place, url, public_url) for place, url in enumerate(listed, 1)]
