"""The manual's commands, run as a reader would run them.

`sh` blocks share one shell. The lines of a `text` block must appear, in order, in what the `sh`
block before it prints.
"""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from cutline.display.glossary import GLOSSARY
from cutline.policy.scorecard.settings import Scorecard
from cutline.settings import Settings
from tests.shared_data import ROOT
from tests.support.servers import environment
from tests.support.tools import free_port, program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = [
    "README.md",
    *(f"docs/{n}.md" for n in ("report", "going-live", "monthly-cycle", "decisions")),
    *(f"docs/{n}.md" for n in ("scorecards", "control", "first-cutoff")),
]
END_OF_STEP = "END-OF-STEP"


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def steps_of(text):
    """Each `sh` block, with the lines that are shown as its output."""
    steps = []
    for language, body in re.findall(r"^```(sh|text)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "sh":
            steps.append((body, []))
        else:
            steps[-1][1].extend(body.splitlines())
    return steps


def not_printed(steps, printed):
    missing = []
    for (commands, shown), output in zip(steps, printed.split(END_OF_STEP)[:-1], strict=True):
        for line in shown:
            if line and line not in output:
                missing.append((commands, line))
            elif line:
                output = output.partition(line)[2]
    return missing


def test_output_counts_only_for_the_commands_that_it_follows():
    steps = steps_of("```sh\none\n```\n```text\na\nb\n```\n```sh\ntwo\n```\n```text\nc\n```\n")
    assert not_printed(steps, f"a b{END_OF_STEP}c{END_OF_STEP}") == []
    assert not_printed(steps, f"a b c{END_OF_STEP}{END_OF_STEP}") == [("two\n", "c")]
    assert not_printed(steps, f"b a{END_OF_STEP}c{END_OF_STEP}") == [("one\n", "b")]


def test_the_readme_and_the_guides_run_and_print_what_they_show(tmp_path):
    program("curl")
    assert {str(p.relative_to(ROOT)) for p in PAGES if blocks(p, "sh")} == set(GUIDES)
    steps = [step for page in GUIDES for step in steps_of((ROOT / page).read_text("utf-8"))]
    script = "".join(f"{commands}echo {END_OF_STEP}\n" for commands, _ in steps)
    script += f"python - <<'END'\n{blocks('docs/decisions.md', 'python')[0]}END\nkill %1\nwait\n"
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with (tmp_path / "output").open("w+", encoding="utf-8") as output:
        shell = subprocess.Popen(
            ["bash", "-eu", "-c", script.replace("8000", str(free_port()))],
            cwd=tmp_path,
            env=environment() | {"PATH": path, "no_proxy": "*"},
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=0,
        )
        try:
            shell.wait(300)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
        output.seek(0)
        printed = output.read()
    assert shell.returncode == 0, printed[-3000:]
    assert not_printed(steps, printed) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            # GitHub's anchors drop a heading's punctuation.
            words = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in words]


def test_the_manuals_glossary_is_the_dashboards():
    rows = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").splitlines()[6:]
    assert rows == [f"| {term} | {meaning} |" for term, meaning in GLOSSARY.items()]


def test_every_setting_is_documented():
    variables = (ROOT / "docs/settings.md").read_text(encoding="utf-8")
    assert [
        name for name in Settings.model_fields if f"CUTLINE_{name.upper()}" not in variables
    ] == []
    fields = (ROOT / "docs/scorecards.md").read_text(encoding="utf-8")
    assert [name for name in Scorecard.model_fields if f"`{name}`" not in fields] == []
