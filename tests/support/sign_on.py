"""A real OpenID Connect provider: npm's oidc-provider, on loopback."""

import json
import re
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import httpx
import playwright
from joserfc.jwk import RSAKey

from tests.support.tools import eventually, free_port, program

FOLDER = Path(__file__).parent / "provider"
# Newer than Debian's, which is too old for the provider.
NODE = Path(playwright.__file__).parent / "driver" / "node"
CLIENT_ID, CLIENT_SECRET = "cutline", "a secret: with +, % and a space"
SIGN_ON = {
    "oidc_issuer": "https://login.bank.example",
    "oidc_client_id": CLIENT_ID,
    "oidc_client_secret": CLIENT_SECRET,
    "oidc_roles": "risk=admin, audit=read, Card team=admin:cards+store-cards",
}


def new_signing_key():
    return RSAKey.generate_key(2048, {"kid": uuid4().hex})


class Provider:
    def __init__(self, folder, cutline_url):
        # Another site than 127.0.0.1 to a browser, as a company's provider is.
        self.issuer = f"http://localhost:{free_port()}"
        self._file = folder / "provider.json"
        client = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET}
        client["redirect_uris"] = [f"{cutline_url}/dashboard/sign-on/callback"]
        self._state = {"issuer": self.issuer, "client": client, "accounts": {}}
        self.rotate_key()

    def __enter__(self):
        if not (FOLDER / "node_modules/oidc-provider").is_dir():
            install = [
                "install",
                "--no-package-lock",
                "--no-audit",
                "--no-fund",
                "--ignore-scripts",
            ]
            subprocess.run([program("npm"), *install], cwd=FOLDER, check=True)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._process = subprocess.Popen([NODE, FOLDER / "provider.js", self._file])
        eventually(self._is_ready)

    def stop(self):
        self._process.kill()
        self._process.wait()

    def set(self, **changes):
        self._state |= changes
        self._file.write_text(json.dumps(self._state))

    @contextmanager
    def changed(self, client=(), **changes):
        """For a while. `client` is added to the client's registration."""
        before = self._state
        self._state = dict(before)
        self.set(client=before["client"] | dict(client), **changes)
        try:
            yield
        finally:
            self._state = before
            self.set()

    def rotate_key(self):
        self.key = new_signing_key()
        self.set(key=self.key.as_dict(private=True))

    def account(self, *groups, subject=None, **claims):
        """Adds or changes one. Returns its subject, which is also its login."""
        subject = subject or uuid4().hex[:12]
        claims = {"email": f"{subject}@bank.example", "groups": groups} | claims
        self.set(accounts=self._state["accounts"] | {subject: claims})
        return subject

    def log_in(self, url, subject):
        """Fills in the provider's pages without a browser. Returns where it sends the browser."""
        with httpx.Client(trust_env=False, timeout=60) as http:
            while url.startswith(self.issuer):
                response = http.get(url)
                if response.is_success:
                    prompt = re.search('name="prompt" value="(.*?)"', response.text)[1]
                    response = http.post(url, data={"prompt": prompt, "login": subject})
                url = str(response.next_request.url)
        return url

    def _is_ready(self):
        assert self._process.poll() is None
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.issuer}/jwks", trust_env=False).is_success
