import pytest

from tests.support.books import every_item, new_scorecard, refused


@pytest.mark.parametrize(
    ("method", "path", "body", "key"),
    [
        ("PUT", "", '{"refer_margin": 5, "refer_margin": 50}', "refer_margin"),
        ("PUT", "", '{"costs": {"lost_profit": 1, "default_loss": 9, "lost_profit": 2}}', "lost_"),
        ("POST", "/override", '{"cutoff": 700, "reason": "x", "cutoff": 500}', "cutoff"),
        ("POST", "/override", '{"cutoff": 700, "reason": "x", "\\u0063utoff": 500}', "cutoff"),
        ("POST", "/rollback", '{"publication_id": 1, "publication_id": 2}', "publication_id"),
        ("POST", "/review", '{"strategy": "annual", "strategy": "adaptive"}', "strategy"),
    ],
)
def test_a_repeated_key_is_refused_by_name_and_changes_nothing(
    sqlite_server, method, path, body, key
):
    http = sqlite_server.http
    card = new_scorecard(http, initial_cutoff=600)
    before = every_item(http, "/audit", scorecard=card)
    detail = refused(http.request(method, f"/scorecards/{card}{path}", content=body), 422)
    assert detail.startswith(key)
    assert "given 2 times" in detail
    assert every_item(http, "/audit", scorecard=card) == before
