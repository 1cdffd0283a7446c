import pytest

from cutline.errors import InputError
from cutline.studies.cutpoints import evaluate_study, ks_study
from cutline.studies.options import EvaluateOptions, KsOptions

RISKY_FIRST = [(600, 400), (1540, 460), (2700, 300), (3880, 120)]


def gains(labels, counts=RISKY_FIRST, header="band;goods;bads"):
    return "\n".join([header, *(f"{x};{g};{b}" for x, (g, b) in zip(labels, counts, strict=True))])


@pytest.mark.parametrize("heading", ["band", "score"])
@pytest.mark.parametrize(
    ("labels", "cutoff"),
    [
        (["<550", "550-599", "600-649", "650+"], 600),
        (["650+", "600-649", "550-599", "<550"], 599),
        (["(0.3, 1]", "(0.15, 0.3]", "(0.05, 0.15]", "(0, 0.05]"], 0.15),
        (["30%+", "15%-30%", "5-15%", "< 5%"], 15),
    ],
)
def test_a_cutoff_falls_on_the_riskier_edge_of_the_last_band_accepted(
    scores, heading, labels, cutoff
):
    found = ks_study(scores(gains(labels, header=f"{heading};goods;bads"))[0], KsOptions())
    assert (found.cutoff, found.effect.acceptance_rate) == (cutoff, 0.7)


def test_a_cutoff_inside_a_band_is_warned_of(scores):
    sample, _ = scores(gains(["<550", "550-599", "600-649", "650+"]))
    assert evaluate_study(sample, EvaluateOptions(cutoffs=[600])).warnings == []
    assert "inside a band" in evaluate_study(sample, EvaluateOptions(cutoffs=[620])).warnings[0]


def test_bands_that_overlap_are_refused(scores):
    with pytest.raises(InputError, match="row 3, column 'band': the band overlaps"):
        scores(gains(["<550", "550-620", "600-649", "650+"]))


@pytest.mark.parametrize("label", ["No score", "99. Missing", "", "NULL", "No hit / thin file"])
def test_a_band_for_no_score_is_set_aside_and_counted_once(counts, scores, label):
    rows = [f"2022-01,{age},{band},9,1" for age in (6, 12) for band in (label, 600, 680)]
    text = "\n".join(["month,horizon,band,goods,bads", *rows])
    assert (counts(text)["2022-01", 12], counts(text).left_out) == ((18, 2), {"no_score": 10})
    found = ks_study(scores(text)[0], KsOptions()).counts
    assert (found.goods, found.missing) == (18, 10)


@pytest.mark.parametrize(
    "columns",
    [
        "MOB 0,MOB 6,MOB 12\n0,10,30\n0,2,",
        "6,12\n10,30\n2,",
        "6m,12m\n5.0%,15.0%\n1.0%,",
        "M06,M12\n0.05,0.15\n0.01,",
        "bads_6,rate_6,bads_12,rate_12\n10,5%,30,15%\n2,1%,,",
    ],
)
def test_a_triangle_has_counts_or_rates_under_any_usual_headings(counts, columns):
    starts = ["cohort,band,accounts", "2022-01,600,200", "2022-07,600,200"]
    text = "\n".join(map(",".join, zip(starts, columns.split("\n"), strict=True)))
    expected = {("2022-01", 6): (190, 10), ("2022-01", 12): (170, 30), ("2022-07", 6): (198, 2)}
    assert counts(text) == expected


def test_a_pivot_table_names_a_month_once_and_leaves_no_bads_blank(counts):
    text = "month,band,accounts,M6,M12\n2022-01,600,100,5,9\n,680,100,,1\n2022-01 Total,,200,5,10\n"
    assert counts(text) == {("2022-01", 6): (195, 5), ("2022-01", 12): (190, 10)}
    with pytest.raises(InputError, match="row 3, column 'M12': it is empty"):
        counts(text.replace(",,1", ",1,"))


def test_a_rate_of_bads_needs_the_accounts_that_it_is_of(scores):
    sample, _ = scores("score,accounts,Bad rate\n600,100,7%\n700,50,2%\n", bads_column="Bad rate")
    assert (sample.goods.tolist(), sample.bads.tolist()) == ([93, 49], [7, 1])
    with pytest.raises(InputError, match="holds percentages"):
        scores("score,goods,bads\n600,100,7%\n")
    with pytest.raises(InputError, match=r"row 2.*more bads than accounts"):
        scores("score,accounts,bads\n600,5,7\n")


SEGMENTS = (
    "month,horizon,band,rate,Run by,Sales channel,goods,bads\n"
    "2022-01,12,600,0.1,me,Web shop,9,1\n2022-01,12,600,0.2,me,Branch,8,2\n"
    "2022-01,12,680,0.3,me,Phone,7,3\n"
)


def test_where_keeps_a_segment_and_a_refusal_finds_its_column(counts, outcomes):
    with pytest.raises(InputError, match="where='Sales channel:Web shop'"):
        counts(SEGMENTS)
    assert counts(SEGMENTS, where="sales_channel:branch|phone") == {("2022-01", 12): (15, 5)}
    assert outcomes(SEGMENTS, where="band:680")[1].rows_skipped == {"other_segment": 2}
    for where, message in [
        ("Sales channel:Post", "It holds 'Web shop'"),
        ("x:1", "no column"),
        ("x", "COLUMN"),
    ]:
        with pytest.raises(InputError, match=f"^where: .*{message}"):
            counts(SEGMENTS, where=where)


def test_a_search_says_when_it_pools_segments(scores):
    assert "where=" in scores(SEGMENTS)[1].notes[0]
