"""cutline demo"""

import json
import os
import socket
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import httpx

from cutline.cli.database import open_database
from cutline.cli.demo_lender import live_three_years
from cutline.cli.server import run_server
from cutline.cli.tables import print_cutoffs
from cutline.cli.terminal import progress, say
from cutline.errors import ConflictError
from cutline.operations import history, keys, sign_ins
from cutline.operations.transaction import reading

SCORECARD = "simulated-cards"
_HOST = "127.0.0.1"


def run_demo(port: int | None) -> None:
    port = _free_port([port] if port else [8000, 0])
    with TemporaryDirectory(prefix="cutline-demo-") as folder:
        # Whatever is configured, simulated loans never go into a lender's database.
        os.environ["CUTLINE_DATABASE_URL"] = f"sqlite:///{Path(folder) / 'demo.db'}"
        for name in ("CUTLINE_NOTIFY_URLS", "CUTLINE_PUBLIC_URL"):
            os.environ.pop(name, None)
        os.environ.setdefault("CUTLINE_LOG_LEVEL", "warning")
        with (
            open_database(create=True) as db,
            progress("Simulating three years of lending") as advance,
        ):
            live_three_years(db, SCORECARD, advance)
            key = keys.create(db, "demo", "admin")
            link = sign_ins.start(db, "demo", "link")
            with reading(db, SCORECARD) as tx:
                cutoffs = history.current_cutoffs(tx).model_dump(mode="json")
        say("This portfolio is simulated. It is deleted when the demo stops.\n")
        print_cutoffs(SCORECARD, cutoffs["items"])
        Thread(target=_invite, args=(f"http://{_HOST}:{port}", key, link), daemon=True).start()
        run_server(_HOST, port, workers=1)


def _free_port(choices: list[int]) -> int:
    for choice in choices:
        try:
            with socket.create_server((_HOST, choice)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise ConflictError(f"port {choices[0]} is not free")


def _invite(url: str, key: str, link: str) -> None:
    """Prints how to try the demo, once the server is ready."""
    while True:
        try:
            if httpx.get(f"{url}/readyz", trust_env=False).is_success:
                break
        except httpx.TransportError:
            pass
        time.sleep(0.1)
    body = json.dumps({"scorecard": SCORECARD, "score": 712, "application_id": "A-1001"})
    say(
        f"\nAsk for a decision:\n\n"
        f"curl {url}/decision -H 'Authorization: Bearer {key}' "
        f"-H 'Content-Type: application/json' -d '{body}'\n\n"
        f"Dashboard, signed in: {url}/dashboard/sign-in?link={link}\n"
        f"API docs: {url}/docs\n"
        "Press Ctrl-C to stop."
    )
