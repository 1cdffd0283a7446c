import json
import re
import subprocess

from tests.shared_data import ROOT
from tests.support.books import cohort, new_scorecard, ok
from tests.support.tools import program

RULES = ROOT / "deploy/prometheus-rules.yml"
CARD = '{scorecard="cards"}'
REQUESTS = 'cutline_request_seconds_count{route="/decision",status="%s"}'
BUCKET = 'cutline_request_seconds_bucket{route="/decision",le="%s"}'
DECISIONS = 'cutline_decisions_total{scorecard="cards",decision="%s"}'
JOB = f"cutline_last_successful_job_timestamp_seconds{CARD}"

# A sample a minute. Each alert, when to look, the series that raise it, and ones that must not.
CASES = {
    "Down": ("10m", {'up{job="cutline"}': ("0x10", "1x10")}),
    "DecisionsFailing": (
        "20m",
        {REQUESTS % 200: ("0+1000x20",) * 2, REQUESTS % 503: ("0+20x20", "0+5x20")},
    ),
    "DecisionsSlow": (
        "20m",
        {
            BUCKET % 0.25: ("0+90x20", "0+100x20"),
            **{BUCKET % le: ("0+100x20",) * 2 for le in (1, "+Inf")},
        },
    ),
    "FewerAccepted": (
        "6h",
        {
            DECISIONS % "accept": ("0+10x360",) * 2,
            DECISIONS % "decline": ("0+2x300 620+20x60", "0+2x360"),
        },
    ),
    "CutoffMoved": ("70m", {f"cutline_live_cutoff{CARD}": ("660x30 580x40", "660x70")}),
    "DecliningEveryone": ("0m", {f"cutline_declining_everyone{CARD}": ("1x1", "0x1")}),
    "JobNotSucceeding": ("74h", {JOB: ("0x4440", "0+60x4440")}),
    "ProposalWaiting": ("25h", {f"cutline_pending_proposals{CARD}": ("1x1500", "0x200 1x1300")}),
    "OutcomesOverdue": ("0m", {f"cutline_drift_overdue_cohorts{CARD}": ("2x1", "0x1")}),
    "OutcomesSuspect": ("0m", {f"cutline_drift_suspect_cohorts{CARD}": ("1x1", "0x1")}),
    "HealthWarning": ("0m", {f"cutline_drift_health_warnings{CARD}": ("3x1", "0x1")}),
}


def test_each_rule_fires_on_its_fault_and_not_otherwise(tmp_path):
    assert re.findall(r"alert: Cutline(\w+)", RULES.read_text()) == list(CASES)
    tests = [
        {
            "interval": "1m",
            "input_series": [{"series": s, "values": both[is_well]} for s, both in series.items()],
            "promql_expr_test": [
                {
                    "expr": f'count(ALERTS{{alertname="Cutline{name}",alertstate="firing"}})',
                    "eval_time": time,
                    "exp_samples": [] if is_well else [{"labels": "{}", "value": 1}],
                }
            ],
        }
        for name, (time, series) in CASES.items()
        for is_well in (False, True)
    ]
    suite = {"rule_files": [str(RULES)], "evaluation_interval": "10m", "tests": tests}
    (tmp_path / "tests.yml").write_text(json.dumps(suite))
    for command in (["check", "rules", RULES], ["test", "rules", tmp_path / "tests.yml"]):
        run = subprocess.run([program("promtool"), *command], capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr


def test_the_rules_name_only_metrics_that_a_server_reports(sqlite_server):
    http = sqlite_server.http
    card = new_scorecard(http, initial_cutoff=600)
    ok(http.post(f"/scorecards/{card}/outcomes", json={"rows": cohort("2020-12", 660)}))
    ok(http.post(f"/scorecards/{card}/refit"))
    ok(http.post("/decision", json={"scorecard": card, "score": 700}))
    reported = re.findall(r"^(\w+)\{", http.get("/metrics").text, re.MULTILINE)
    assert set(re.findall(r"(?<!:)\bcutline_\w+", RULES.read_text())) <= set(reported)
