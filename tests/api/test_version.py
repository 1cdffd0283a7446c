import tomllib

from tests.shared_data import ROOT
from tests.support.books import ok
from tests.support.servers import cutline
from tests.web.visitors import words


def test_the_command_the_api_and_the_dashboard_show_the_projects_version(sqlite_server):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    run, visitor = cutline("--version"), sqlite_server.client(None)
    assert (run.returncode, run.stdout) == (0, f"cutline {version}\n")
    assert ok(visitor.get("/openapi.json"))["info"]["version"] == version
    assert f"Cutline {version}" in words(visitor.get("/dashboard/sign-in"))
