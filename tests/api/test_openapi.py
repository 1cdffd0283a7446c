import re
import subprocess
import sys

import pytest

from tests.support.books import SETTINGS, cohort, ok
from tests.support.servers import Server

NO_MISMATCH = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "ignored_auth",
    "unsupported_method",
    "allow_header_conformance",
]


@pytest.fixture(scope="module")
def fresh(new_database):
    with new_database("postgres") as url, Server(url, log_level="warning") as server:
        yield server


def test_the_docs_load_nothing_from_elsewhere(sqlite_server):
    http = sqlite_server.anonymous
    links = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert re.match("/[^/]", link)
        assert http.get(link).status_code == 200


def test_a_wrong_method_is_told_every_right_one(sqlite_server):
    response = sqlite_server.http.delete("/scorecards/cards")
    assert (response.status_code, response.headers["Allow"]) == (405, "GET, PUT")
    response = sqlite_server.http.get("/decisions/erase")
    assert (response.status_code, response.headers["Allow"]) == (405, "POST")


def test_every_example_works(fresh):
    paths = ok(fresh.anonymous.get("/openapi.json"))["paths"]
    tried = 0
    for path in sorted(paths, key=lambda path: path != "/scorecards/{name}"):
        for method, operation in paths[path].items():
            json = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
            for example in json.get("examples", {}).values():
                ok(fresh.http.request(method, path.format(name="cards"), json=example["value"]))
                tried += 1
    assert tried >= 13


@pytest.mark.parametrize(
    ("phases", "examples", "least"),
    [
        ("fuzzing", 8, 200),
        pytest.param("examples,coverage,fuzzing,stateful", 100, 300, marks=pytest.mark.slow),
    ],
)
def test_schemathesis_finds_no_error_and_no_mismatch(fresh, tmp_path, phases, examples, least):
    # The examples' scorecard, with a history, so that requests reach past "not found".
    put = ok(fresh.anonymous.get("/openapi.json"))["paths"]["/scorecards/{name}"]["put"]
    card = put["requestBody"]["content"]["application/json"]["examples"]["create"]["value"]
    name = f"fuzzed-{examples}"
    ok(fresh.http.put(f"/scorecards/{name}", json=card | SETTINGS))
    rows = [row for month in range(1, 13) for row in cohort(f"2021-{month:02}", 640 + month)]
    ok(fresh.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    ok(fresh.http.post(f"/scorecards/{name}/refit"))
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.name" = "{name}"\n')

    run = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{fresh.url}/openapi.json"),
            *("--header", f"Authorization: Bearer {fresh.key}", "--checks", ",".join(NO_MISMATCH)),
            *("--phases", phases, "--max-examples", str(examples), "--seed", "1"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-20_000:] + run.stderr
    assert int(re.search(r"(\d+) generated", run.stdout)[1]) > least
    assert [entry for entry in fresh.log() if entry["level"] == "error"] == []
