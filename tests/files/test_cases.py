"""Small invented files in the shapes of real lenders' extracts, through the routes' own code."""

import gzip
import io
import json
import random
import re
import zipfile
from contextlib import closing

import pytest
from typer.testing import CliRunner

from cutline.cli.main import app
from cutline.errors import CutlineError, InputError
from cutline.files.wording import offered_options
from cutline.store.database import Database
from cutline.store.migrate import migrate
from cutline.worker.upload_tasks import record_outcomes, run_study
from cutline.worker.uploads import Upload
from tests.shared_data import DATA
from tests.support.lender import Lender

CASES = DATA / "cases"
COSTS = {"lost_profit": 1, "default_loss": 4}
# How each file is read: as outcomes or by a search, and with which options.
USES = {
    "zero-means-no-default.csv": ("outcomes", {"no_default_value": 0}),
    "uncalculated-formulas.xlsx": ("outcomes", {}),
    "panel-mob-import.csv": ("outcomes", {}),
    "bads-per-month.csv": ("outcomes", {}),
    "default-date.csv": ("outcomes", {"month_column": "booked", "as_of": "2024-01"}),
    "days-past-due.csv": ("outcomes", {"month_column": "opened"}),
    "flag-no-horizon.csv": ("outcomes", {"bad_column": "bad_12m", "horizon_months": 12}),
    "triangle.csv": ("outcomes", {"month_column": "vintage"}),
    "missing-band.csv": ("outcomes", {}),
    "segments.csv": ("outcomes", {"where": "product:card"}),
    "loan-month-panel.csv": ("cost", COSTS | {"bad_column": "defaulted", "default_loss": 3}),
    "open-loans.csv": (
        "cost",
        COSTS | {"bad_column": "status", "bad_value": "Written off", "exclude_value": "Open"},
    ),
    "indeterminate.csv": ("ks", {"bad_column": "gbi", "bad_value": "B", "exclude_value": "I"}),
    "gains-total-and-bads.csv": ("cost", COSTS | {"score_column": "min_score"}),
    "gains-pd-bands.csv": ("ks", {"band_lower_column": "min_pd"}),
    "gains-band-labels.csv": ("ks", {}),
    "percent-score.csv": ("ks", {"score_column": "pd"}),
    "section-heading.csv": ("ks", {"bad_column": "status", "bad_value": "Lost"}),
    "no-header.txt": ("ks", {"header": "score,,,bad"}),
    "printed-cutoff.csv": ("ks", {}),
    "best-ignores-costs.csv": ("cost", {"lost_profit": 1, "default_loss": 60}),
    "bands-code-9999.csv": ("ks", {}),
    "one-stray-date.csv": ("ks", {"as_of": "2023-12"}),
    "right-closed-bands.csv": ("ks", {}),
    "cliff-in-risk.csv": ("chi-square", {}),
    "binning-table.csv": ("ks", {}),
    "good-bad-counts.csv": ("ks", {}),
    "state-id-as-header.csv": ("ks", {"as_of": "2023-07"}),
    "wrong-hint.csv": ("ks", {"as_of": "2023-07"}),
    "chinese-dates.csv": ("ks", {"as_of": "2023-07"}),
}


@pytest.fixture(scope="module")
def send(new_database):
    with new_database("sqlite") as url, closing(Database(url)) as db:
        migrate(db)
        Lender(db).create(band_edges=[300, 600, 680, 850])

        def post(name, path=None, use=None, **changes):
            kind, options = use or USES[name][0], USES[name][1] | changes
            pairs = [(key, str(value)) for key, value in options.items() if value is not None]
            if kind != "outcomes":
                return run_study(db, Upload(path or CASES / name, "", pairs), kind)
            upload = Upload(path or CASES / name, "", [*pairs, ("dry_run", "true")])
            return record_outcomes(db, upload, "cards", "feed")

        yield post


def at(receipt, horizon):
    [cohort] = (c for c in receipt.cohorts if (c.month, c.horizon_months) == ("2022-01", horizon))
    return cohort.goods, cohort.bads


@pytest.mark.parametrize(
    ("name", "at_12", "at_6"),
    [
        ("zero-means-no-default.csv", (7, 3), (9, 1)),
        ("panel-mob-import.csv", (7, 3), (9, 1)),
        ("default-date.csv", (7, 3), (9, 1)),
        ("days-past-due.csv", (7, 3), (9, 1)),
        ("flag-no-horizon.csv", (7, 3), None),
        ("triangle.csv", (1935, 65), (1960, 40)),
        ("missing-band.csv", (1890, 60), None),
        ("segments.csv", (1080, 20), None),
    ],
)
def test_an_import_and_a_search_count_the_same_loans(send, name, at_12, at_6):
    receipt = send(name)
    assert at(receipt, 12) == at_12
    assert at_6 is None or at(receipt, 6) == at_6
    found = send(name, use="ks", horizon_months=12).counts
    assert (found.goods, found.bads) == at_12


@pytest.mark.parametrize(
    ("name", "goods", "bads", "cutoff"),
    [
        ("loan-month-panel.csv", 20, 8, 700),
        ("open-loans.csv", 40, 6, 700),
        ("gains-total-and-bads.csv", 8720, 1280, 600),
        ("gains-pd-bands.csv", 8720, 1280, 0.15),
        ("gains-band-labels.csv", 8720, 1280, 600),
        ("percent-score.csv", 35, 5, 7.5),
        ("section-heading.csv", 35, 5, 630),
        ("best-ignores-costs.csv", 15000, 670, 700),
        ("binning-table.csv", 2480, 220, 650),
        ("good-bad-counts.csv", 2480, 220, 650),
    ],
)
def test_a_search_finds_the_right_cutoff(send, name, goods, bads, cutoff):
    found = send(name)
    assert (found.counts.goods, found.counts.bads, found.cutoff) == (goods, bads, cutoff)


@pytest.mark.parametrize(
    ("name", "without", "message"),
    [
        ("zero-means-no-default.csv", "no_default_value", "no_default_value=0"),
        ("uncalculated-formulas.xlsx", "sheet", "Open it in a spreadsheet, save it"),
        ("segments.csv", "where", "Column 'product'.*where=product:card"),
        ("no-header.txt", "header", "seems to be no header.*the option header"),
        ("default-date.csv", "month_column", "month_column=booked"),
        ("flag-no-horizon.csv", "horizon_months", "horizon_months=12"),
        ("gains-pd-bands.csv", "band_lower_column", "Likeliest: band_lower_column=min_pd"),
    ],
)
def test_a_refusal_names_the_way_out(send, name, without, message):
    with pytest.raises(InputError, match=message):
        send(name, **{without: None})


@pytest.mark.parametrize(
    ("name", "start", "goods", "bads"),
    [
        ("one-stray-date.csv", {"as_of": None}, 3536, 464),
        ("good-bad-counts.csv", {"band_lower_column": "bin"}, 2480, 220),
        ("wrong-hint.csv", {}, 4, 2),
        ("chinese-dates.csv", {}, 4, 2),
        ("state-id-as-header.csv", {}, 4, 2),
        ("zero-means-no-default.csv", {"no_default_value": None}, 7, 3),
        ("default-date.csv", {"month_column": None}, 7, 3),
        ("gains-pd-bands.csv", {"band_lower_column": None}, 8720, 1280),
        ("percent-score.csv", {"score_column": None}, 35, 5),
        ("section-heading.csv", {"bad_column": None, "bad_value": None}, 35, 5),
    ],
)
def test_following_each_errors_advice_reads_the_file(send, name, start, goods, bads):
    options = dict(start)
    for _ in range(3):
        try:
            found = send(name, use="ks", **options).counts
        except InputError as error:
            options |= offered_options(str(error))
        else:
            break
    else:
        pytest.fail(f"the advice does not end: {options}")
    assert (found.goods, found.bads) == (goods, bads)


def test_a_stray_date_is_quoted(send):
    with pytest.raises(InputError, match=r"row 42, column 'month': 2025-07 .* as_of=2023-12$"):
        send("one-stray-date.csv", as_of=None)


def test_a_cutoff_on_an_edge_that_its_band_leaves_out_is_warned_of(send):
    found = send("right-closed-bands.csv")
    assert found.cutoff == 620
    assert "use the next score above 620" in found.warnings[0]
    assert not send("binning-table.csv").warnings
    assert send("binning-table.csv").counts.missing == 30


def test_a_cliff_beyond_the_trim_is_named_with_the_trim_that_allows_it(send):
    found = send("cliff-in-risk.csv")
    assert found.cutoff == 35
    assert re.fullmatch(r"At 40 .* set trim to 0\.02\.", found.warnings[0])
    allowed = send("cliff-in-risk.csv", trim=0.02)
    assert (allowed.cutoff, allowed.warnings) == (40, [])


def test_a_state_called_id_does_not_make_its_row_the_header(send):
    with pytest.raises(InputError, match="headings are 'opened', 'fico', 'state', 'charged_off'"):
        send("state-id-as-header.csv")


def test_what_was_set_aside_or_assumed_is_said(send):
    indeterminate = send("indeterminate.csv")
    assert (indeterminate.counts.goods, indeterminate.counts.bads) == (35, 5)
    assert indeterminate.reading.left_out == {"excluded": 2}
    assert send("missing-band.csv").left_out.no_score == 10
    assert send("gains-band-labels.csv").statistic == pytest.approx(6580 / 8720 - 420 / 1280)
    percent = send("percent-score.csv")
    assert percent.direction == "higher_is_riskier"
    assert "7.5% is read as 7.5" in percent.reading.notes[0]
    notes = " ".join(send("section-heading.csv").reading.notes)
    assert "'Loans booked outside policy'" in notes
    assert "'Total amount lent in plan 1: 460000'" in notes
    assert "cumulative" in " ".join(send("bads-per-month.csv").warnings)
    assert send("no-header.txt").counts.bads == 5


def test_an_option_that_misreads_a_gains_table_is_warned_of(send):
    as_goods = send("gains-total-and-bads.csv", goods_column="accounts")
    assert "accounts_column=accounts" in as_goods.warnings[0]
    as_scores = send("gains-pd-bands.csv", band_lower_column=None, score_column="min_pd")
    assert "band_lower_column=min_pd" in as_scores.warnings[0]


def test_the_workbook_reads_once_a_spreadsheet_has_saved_its_results(send, tmp_path):
    path = tmp_path / "saved.xlsx"
    with (
        zipfile.ZipFile(CASES / "uncalculated-formulas.xlsx") as old,
        zipfile.ZipFile(path, "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name).replace(b' fullCalcOnLoad="1"', b"")
            new.writestr(name, part.replace(b"</f><v>0</v>", b"</f><v>1</v>", 3))
    assert at(send("uncalculated-formulas.xlsx", path), 12) == (7, 3)


def command(*words):
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == 0
    return result


def test_a_printed_cutoff_is_the_true_one():
    printed = command("search", CASES / "printed-cutoff.csv", "--methods", "ks").stdout
    assert printed.split().count("614.5913371499407") == 2


def test_bands_warn_of_a_far_score():
    result = command("bands", CASES / "bands-code-9999.csv", "--count", 4)
    assert "9999 lies far from the rest" in result.stderr


def test_a_search_with_costs_leads_with_the_cheapest():
    words = ("search", CASES / "best-ignores-costs.csv", "--lost-profit", 1, "--default-loss", 60)
    answer = json.loads(command(*words, "--json").stdout)
    totals = {c["cutoff"]: c["total_cost"] for c in answer["candidates"]}
    assert (totals[600], totals[700], answer["cutoff"]) == (23_200, 10_800, 600)
    printed = command(*words).stdout
    assert printed.startswith(f"Cheapest cutoff: {answer['cheapest_cutoff']:.0f} ")
    assert answer["cheapest_cutoff"] != 600
    assert "Best cutoff" not in printed


def mutate(content, chance):
    at, lines = chance.randrange(len(content)), content.split(b"\n")
    line = chance.randrange(len(lines))
    match chance.randrange(6):
        case 0:
            return content[:at] + bytes([chance.randrange(256)]) + content[at + 1 :]
        case 1:
            return content[:at] + content[at + chance.randrange(1, 40) :]
        case 2:
            return b"\n".join(lines[: chance.randrange(1, 4)])
        case 3:
            return b"\n".join([*lines[:line], chance.choice(lines), *lines[line:]])
    cells = [b"", b"-1", b"0", b"1e15", b"1e999", b"0.5", b"NA", b"Total", b"5%", b"2199-12", b"<5"]
    column, cell, every = chance.randrange(5), chance.choice(cells), chance.random() < 0.3
    for number in range(1, len(lines)) if every else [line]:
        parts = lines[number].split(b",")
        parts[column % len(parts)] = cell
        lines[number] = b",".join(parts)
    return b"\n".join(lines)


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("loans"), content)
    return file.getvalue()


@pytest.mark.parametrize("runs", [8, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", USES)
def test_a_mutated_case_gives_a_result_or_a_users_error(send, tmp_path, name, runs):
    chance, path = random.Random(f"{name} {runs}"), tmp_path / "mutant"
    for run in range(runs):
        content = (CASES / name).read_bytes()
        pack = chance.choice([bytes] * 8 + [zipped, lambda plain: gzip.compress(plain, mtime=0)])
        for _ in range(chance.randrange(1, 3)):
            content = mutate(content or b"\n", chance)
        path.write_bytes(pack(content) if run % 6 else mutate(pack(content) or b"\n", chance))
        try:
            answer = send(
                name, path, use="ks" if run % 3 == 0 and USES[name][0] == "outcomes" else None
            )
        except CutlineError as error:
            assert 400 <= error.status < 500  # noqa: PT017
        else:
            assert "NaN" not in answer.model_dump_json().replace("'NaN'", "")
