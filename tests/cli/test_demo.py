import json
import re
import signal
import subprocess

import httpx
import pytest

from tests.support.servers import CUTLINE, environment
from tests.support.tools import free_port, program


@pytest.mark.slow
def test_the_demo_prints_cutoffs_a_curl_line_and_a_link_that_work_as_pasted(tmp_path):
    program("curl")
    configured = tmp_path / "real.db"
    env = environment(f"sqlite:///{configured}") | {"TMPDIR": str(tmp_path), "no_proxy": "*"}
    command = [*CUTLINE, "demo", "--port", str(free_port())]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as demo:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                printed += demo.stdout.readline()
                assert demo.poll() is None, printed
            line = re.search("^curl .*", printed, re.MULTILINE)[0]
            decision = json.loads(subprocess.check_output(line, shell=True, env=env))
            link = re.search(r"http\S+link=\S+", printed)[0]
            page = httpx.get(link, follow_redirects=True, trust_env=False, timeout=60)
            url, key = re.search(r"(http\S+)/decision .*Bearer (\S+)'", line).groups()
            history = httpx.get(
                f"{url}/scorecards/simulated-cards/cutoffs/history?strategy=live",
                headers={"Authorization": f"Bearer {key}"},
                trust_env=False,
            ).json()["items"]
        finally:
            demo.send_signal(signal.SIGINT)
    assert "simulated" in printed
    assert re.search(rf"^live +{decision['cutoff']:g} ", printed, re.MULTILINE)
    first, *_, last = cutoffs = [publication["cutoff"] for publication in history]
    assert first > min(cutoffs) < last
    assert page.status_code == 200
    assert any(response.cookies for response in (*page.history, page))
    assert list(tmp_path.iterdir()) == []
