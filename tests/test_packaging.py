"""Cutline as it is installed, away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest

from tests.shared_data import ROOT
from tests.support.books import new_scorecard, ok
from tests.support.servers import Server
from tests.support.tools import program


def run(*command, cwd=None):
    subprocess.run(command, check=True, cwd=cwd)


def assert_migrates_and_decides(environment, database_url):
    with Server(database_url, command=[environment / "bin" / "cutline"]) as server:
        card = new_scorecard(server.http, initial_cutoff=600)
        answer = ok(server.http.post("/decision", json={"scorecard": card, "score": 600}))
        assert answer["decision"] == "accept"
        assert server.anonymous.get("/dashboard/sign-in").status_code == 200


def test_a_wheel_built_from_the_source_archive_migrates_and_decides(tmp_path, postgres_url):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = set(archive.namelist())
    source = ROOT / "service"
    files = [p for p in source.rglob("*") if p.is_file() and "__pycache__" not in p.parts]
    assert {file.relative_to(source).as_posix() for file in files} <= shipped

    target = tmp_path / "venv"
    venv.create(target)
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        target / "bin/python",
        "install",
        "--no-deps",
        wheel,
    )
    # Borrows the dependencies. A folder named in a .pth file does not bring its editable installs.
    (packages,) = target.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert_migrates_and_decides(target, postgres_url)


@pytest.mark.slow
def test_an_install_from_a_git_url_migrates_and_decides(tmp_path, postgres_url):
    program("git")
    venv.create(tmp_path, with_pip=True)
    run(tmp_path / "bin/pip", "install", "--quiet", f"git+{ROOT.as_uri()}")
    assert_migrates_and_decides(tmp_path, postgres_url)


@pytest.mark.slow
def test_the_images_build_steps_work_on_the_files_that_it_copies(tmp_path, postgres_url):
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", "").split("FROM")[1]
    context, target = tmp_path / "src", tmp_path / "opt"
    context.mkdir()
    for line in re.findall("^COPY (.*)", stage, re.MULTILINE):
        for source in map(Path, line.split()[:-1]):
            (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(
                ROOT / source, context / source
            )
    (step,) = re.findall(r"^RUN (?:--mount=\S+)?(.*)", stage, re.MULTILINE)
    step = step.replace("/opt/cutline", str(target)).replace("python ", f"{sys.executable} ")
    run("sh", "-c", step, cwd=context)
    shutil.rmtree(context)
    assert_migrates_and_decides(target, postgres_url)
    run(target / "bin/cutline", "search", ROOT / "tests/data/loans.sas7bdat", "--json")


def test_the_compose_file_meets_the_compose_specification():
    schema = ("--builtin-schema", "vendor.compose-spec")
    check = [sys.executable, "-m", "check_jsonschema", *schema, ROOT / "docker-compose.yml"]
    assert subprocess.run(check).returncode == 0


def test_every_dependency_is_pinned_by_name_and_version_alone():
    pins = re.findall("^[^#].*", (ROOT / "constraints.txt").read_text(), re.MULTILINE)
    exact = r'[\w.-]+==[\w.]+(; python_version (<|>=) "3\.12")?'
    assert all(re.fullmatch(exact, pin) for pin in pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["dev"]]

    def names(lines):
        return {re.match(r"[\w.-]+", line)[0].lower().replace("_", "-") for line in lines}

    assert names(wanted) <= names(pins)
