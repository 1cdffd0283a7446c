"""What to tell a user whose file lacks a column. A guess is only ever offered, never used."""

import re
from collections.abc import Collection, Mapping, Sequence

from cutline.files.headings.shapes import AGES, Shape, describe
from cutline.files.wording import MISSING, option_text, quote_all

_DATE = r"(date|dt|d|day|month|mth|period|at|on|time)"
_TOTAL = r"\b(accounts?|accts?|total|count|loans|volume|booked|number|n)\b"
_NOT_A_COUNT = r"rate|pct|percent|%|cum|share|odds|amount"
# A count or an age, and so no flag, unless a number makes it one: "bad 12 months".
_A_TALLY = (
    r"^\D*\b(cycles?|months|days|mob|age|count|num|number|times|balance|reason|prior|previous)"
    r"\b\D*$"
)
_NOT_A_DATE = r"amount|amnt|\b(since|cycles?|months|days|num|number|count)\b"
# For each field: what its heading tends to say, likeliest first, and what it never says.
_SIGNS: dict[str, tuple[tuple[str, ...], str]] = {
    "month": (
        (
            rf"\b(orig|open|book|issue|disburs|fund|start|appl|approv|grant)\w* ?{_DATE}\b",
            r"\b(vintage|opened|booked|issued|originated|origination|disbursed|funded)\b",
            r"\b(loan date|date)$",
        ),
        rf"{_NOT_A_DATE}|balance|score|fico|default|clos|charge|last|birth|report|matur|snapshot",
    ),
    "score": (
        (r"score|fico|vantage", r"\b(pd|probability|prob|bureau|points)\b", r"grade|rating"),
        r"last|current|latest|refresh|date|band|\b(upper|high|max)\b",
    ),
    "id": (
        (
            r"^(loan|account|acct|acc|contract|agreement|facility|application|app|listing) ?"
            r"(id|identifier|no|nr|nbr|num|number|key|ref|reference|seq\w*( number)?)?$",
        ),
        r"amount",
    ),
    "band_lower": ((r"\b(band|bucket|bin|range)\b", r"\b(min|lower|low|from)\b"), r"upper|max"),
    "default_date": (
        (
            rf"\b(default|charge ?off|chg ?off|charged off|write ?off|written off)\w* ?{_DATE}\b",
            rf"\b(clos|terminat|zero balance)\w* ?{_DATE}\b|\bclosed$",
            rf"^((loan|account|contract) )?end\w* ?{_DATE}\b",
            rf"\blast (payment|pymnt|pmt|paid) ?{_DATE}\b",
        ),
        _NOT_A_DATE,
    ),
    "months_to_default": ((r"\b(months?|time) to\b|\bduration\b",), r"matur"),
    "bad": (
        (
            r"\b(bad|default|defaulted|gbi?|target|event|outcome)\b",
            r"\b(loan|account) status\b|^status$",
            r"status|\bflag\b|charged? ?off|\bclass\b|\bgood$",
        ),
        rf"\b{_DATE}$|{_NOT_A_COUNT}|months? to|marital|employ|verif|{_A_TALLY}",
    ),
    "amount": (
        (
            r"\b(loan|orig\w*|funded|financed|disbursed|issued) (amount|amnt|amt|principal)\b",
            r"\b(amount|amnt|amt|principal|advance)\b",
        ),
        r"paid|loss|recover|outstanding|current|due|delinq|payment|charge",
    ),
    "rate": (
        (r"\b(int|interest|borrower|note|coupon) rate\b", r"\b(apr|rate|coupon)\b"),
        r"bad|default|loss|exchange|funding|type",
    ),
    "term": (
        (r"\b(term|tenor|tenure)\b", r"\b(n|no|num|number) (of )?((re)?payments|install?ments)\b"),
        r"remain|type|employ|made|missed",
    ),
    "maturity_date": ((r"\bmatur", rf"\b(due|final payment) {_DATE}\b"), f"{_NOT_A_DATE}|next"),
    "fee": (
        (r"\b(fees?|mdr|subvention|merchant discount)\b",),
        r"\b(late|penalty|nsf|overdue|collection|recovery|servic\w+|legal|type|flag|date)\b",
    ),
    "recovery": ((r"\brecover(y|ies|ed)\b",), r"\b(fees?|costs?|date|flag|status|net of)\b"),
    "weight": ((r"\b(weights?|wgt|wt|loan count)\b",), r"evidence|risk"),
    "frequency": (
        (r"\b(freq|frequency|periodicity|term unit|repayment cycle)\b",),
        r"income|salary",
    ),
    "balloon": ((r"\b(balloon|bullet|residual|gfv|interest only)\b",), r"date|income"),
    "decision": (
        (
            r"\b(decision|application (status|outcome|result))\b",
            r"^(is |was )?(approved|accepted|booked|funded|declined|rejected)( flag)?$",
            r"^(loan )?status$",
        ),
        rf"\b{_DATE}$|score|reason",
    ),
    "refinances": (
        (r"\b(refinanc|rollover|rolled|replaces|restructur)|\b(parent|previous|original) loan id",),
        _NOT_A_DATE,
    ),
    "currency": ((r"\b(currency|ccy)\b",), r"amount|amnt"),
    "days_past_due": ((r"\bdpd\b|past due|arrears|days (late|overdue|delinq)",), r"amount"),
    "report_month": ((r"\b(report|snapshot|as of|observation|statement)|\bperiod\b",), r"amount"),
    "horizon_months": ((r"\bmob\b|months? on books?|\bloan age\b",), r"\d"),
    "bads": ((r"\b(bads|defaults|events)\b", r"\b(bad|default)"), f"{_NOT_A_COUNT}|non"),
    "goods": ((r"\b(goods?|non ?(default|event)s?)\b",), _NOT_A_COUNT),
    "accounts": ((_TOTAL,), f"{_NOT_A_COUNT}|bad|good|default|\\bid\\b"),
}
# Offered only where loans are valued from their terms.
_OF_TERMS = ("amount", "rate", "term")
_FIGURE = re.compile(r"[-+]?[0-9][-0-9.,/: ]*%?")
_A_DATE = re.compile(r"(19|20)\d\d[-/.]?\d\d|\d\d?[-/.]\w{1,3}[-/.]\d\d|\w{1,3}[-/](19|20)\d\d")
_MOST_CODES = 9
_OUTCOME = ("bad", "bads", "default_date", "months_to_default", "days_past_due")


def words_of(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", heading[:200])
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold()))


def likeliest(field: str, headings: Sequence[str]) -> str | None:
    signs, never = _SIGNS.get(field, ((), ""))
    words = {heading: words_of(heading) for heading in headings}
    for sign in signs:
        for heading, text in words.items():
            if re.search(sign, text) and not re.search(never, text):
                return heading
    return None


def likeliest_terms(found: Collection[str], free: Sequence[str]) -> str:
    """Options for the amount, rate and term that were not found, where a heading suggests one."""
    guesses = {field: likeliest(field, free) for field in _OF_TERMS if field not in found}
    if "term" in guesses and not guesses["term"]:
        guesses["maturity_date"] = likeliest("maturity_date", free)
    return " ".join(
        option_text(f"{f}_column", heading) for f, heading in guesses.items() if heading
    )


def listing(headings: Sequence[str]) -> str:
    """In a wide file, the headings that could serve come first."""
    filled = [heading for heading in headings if heading]
    likely = {likeliest(field, filled) for field in _SIGNS} if len(filled) > 12 else set()
    return f"The headings are {quote_all(sorted(filled, key=lambda h: h not in likely))}"


def is_figure(cell: str | float) -> bool:
    return not isinstance(cell, str) or bool(_FIGURE.fullmatch(cell.strip()[:100]))


def looks_like_data(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if sum(bool(likeliest(field, filled)) for field in _SIGNS) > 1:
        return False
    return 3 * sum(map(is_figure, filled)) >= len(filled)


def lacking(
    shapes: Sequence[Shape],
    found: Mapping[str, str],
    headings: list[str],
    free: list[str],
    cells: Mapping[str, Sequence[str]],
) -> str:
    """`found` gives each field's heading, and `free` are the headings that serve as nothing yet.

    `cells` are the first few under each heading, where the format shows them.
    """
    guesses = {f: h for f in _SIGNS if f not in found and (h := likeliest(f, free))}
    # A heading such as "probability of default" is a score, and cannot be an outcome too.
    rest = [heading for heading in free if heading != guesses.get("score")]
    for field in guesses.keys() & {"bad", "bads"}:
        del guesses[field]
        guesses |= {field: heading} if (heading := likeliest(field, rest)) else {}
    # Only its cells show whether a column such as "defaulted" holds a flag, a date or a count.
    while (flag := guesses.get("bad")) and (kind := _not_a_flag(cells.get(flag, ()))):
        if kind == "dates" and "default_date" not in found:
            guesses.setdefault("default_date", flag)
        rest.remove(flag)
        del guesses["bad"]
        guesses |= {"bad": heading} if (heading := likeliest("bad", rest)) else {}
    if "band_lower" in guesses and "bads" in {*found, *guesses}:
        # Read as scores, lower edges would put a cutoff a band out where higher is riskier.
        guesses.pop("score", None)
    elif guesses.get("band_lower") == guesses.get("score"):
        guesses.pop("band_lower", None)

    def nearness(shape: Shape) -> tuple[int, int, int]:
        unmet = shape.unmet(found)
        met = len(shape.needs) - len(unmet)
        # A date lets loans be judged at one age, which a status alone does not.
        has_dates = {"month", "default_date"} <= {*found, *guesses} and "bad" not in found
        preferred = shape.kind == ("dated" if has_dates else "flagged")
        return -len(shape.unmet({*found, *guesses})), met, preferred

    shape = max(shapes, key=nearness)
    # The decision log is no answer to a user who meant to send the column.
    unmet = shape.unmet(set(found) - {"id"})
    offered = [next((f for f in need if f in guesses), None) for need in unmet]
    missing = [field or need[0] for field, need in zip(offered, unmet, strict=True)]
    if shape.kind in ("dated", "duration"):
        # A column that is plainly of default dates needs no status beside it.
        extras = ("month",) if "default_date" in found else ("month", "bad")
        offered += [field for field in extras if field in guesses.keys() - offered]
    if shape.kind in ("flagged", "arrears") and "report_month" not in offered:
        has_ids = "id" in {*found, *guesses}
        offered += ["report_month"] if has_ids and "report_month" in guesses else []
    if "id" in guesses and (
        "id" in shape.fields and {"report_month", "horizon_months"} & {*offered, *found}
    ):
        offered.append("id")

    said = [f"there is no column for {', '.join(missing).replace(AGES, 'each age')}"]
    if options := [option_text(f"{field}_column", guesses[field]) for field in offered if field]:
        said.append(f"Likeliest: {' '.join(options)}")
    flag = words_of(guesses.get("bad") or found.get("bad", ""))
    if "horizon_months" in missing and (age := re.search(r"\b(\d{1,2}) ?(m|mob|months?)\b", flag)):
        said.append(f"By its heading, the flag needs horizon_months={age[1]}")
    if "bad" in offered and "status" in words_of(guesses["bad"]):
        said.append("Say which statuses are bad with bad_value")
    if "default_date" in offered and "last" in words_of(guesses["default_date"]):
        said.append("A default comes some months after the last payment: add default_lag_months")
    if unguessed := [f for f in missing if f not in guesses and f != AGES]:
        said.append(f"Name yours with {', '.join(_ways(f, shape, found) for f in unguessed)}")
    if {*found, *guesses}.isdisjoint([*_OUTCOME, AGES]) and len(shapes) > 1:
        return f"{'. '.join(said)}. {listing(headings)}; {describe(shapes)}"
    return f"{'. '.join(said)}. {listing(headings)}"


def _not_a_flag(cells: Sequence[str]) -> str | None:
    filled = {cell for cell in cells if cell.casefold() not in MISSING}
    if filled and all(_A_DATE.match(cell) for cell in filled):
        return "dates"
    return "figures" if len(filled) > _MOST_CODES and all(map(is_figure, filled)) else None


def _ways(field: str, shape: Shape, found: Collection[str]) -> str:
    if field == "goods":
        return "accounts_column for a total, or goods_column for the goods alone"
    if field != "horizon_months":
        return f"{field}_column"
    if shape.kind == "counts":
        return "horizon_months_column, or give the one horizon as horizon_months"
    monthly = ", report_month_column for a row each month" if "id" in found else ""
    return (
        f"default_date_column for when a loan went bad{monthly} or horizon_months_column. If every "
        "outcome was taken at the same age, give that as horizon_months"
    )
