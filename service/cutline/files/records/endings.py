"""How each loan ended: its default, repayment and loss, made to agree with each other."""

import numpy as np

from cutline.errors import InputError
from cutline.files.records.columns import Records
from cutline.files.wording import counted
from cutline.policy.months import format_month
from cutline.stats.types import Floats, Mask

# A smaller loss, as a share of the sum lent, is a balance that was waived and no default.
WAIVED = 0.02
# A month in which this many times the usual share of the open loans close has not seen them repaid.
_RUSH, _FEWEST = 4, 10
# An open loan's last payment may be so many months before the extract.
_LAST_MONTHS = 3


def join_refinanced(records: Records) -> None:
    """A loan with no score that replaced another goes on as that loan, and ends it."""
    columns, count = records.columns, len(records)
    row_of_id = np.full(len(records.ids), -1)
    row_of_id[columns["id"]] = np.arange(count)
    linked = ~np.isnan(columns["refinances"]) & np.isnan(columns["score"])
    first = np.where(linked, row_of_id[np.nan_to_num(columns["refinances"]).astype(int)], -1)
    first = np.where(first < 0, np.arange(count), first)
    for _ in range(8):
        first = first[first]
    later = np.flatnonzero((first != np.arange(count)) & (first[first] == first))
    later = later[np.argsort(columns["month"][later], kind="stable")]
    since = columns["month"][later] - columns["month"][first[later]]
    months = columns["months_to_default"]
    np.fmin.at(months, first[later], np.maximum(months[later] + since, 0))
    for name in columns.keys() & {"closed_date", "cure_date", "loss", "recovery", "profit"}:
        earlier = np.nan_to_num(columns[name][first[later]]) * (not name.endswith("_date"))
        columns[name] = columns[name].astype(float)
        columns[name][first[later]] = columns[name][later] + earlier
    records.leave_out(np.isin(np.arange(count), later), "refinanced")


def settle_endings(records: Records) -> None:
    """Gives `months_to_close`, and each default's `loss` net of recoveries."""
    columns = records.columns
    closed = np.full(len(records), np.nan)
    if "closed_date" in columns:
        closed = np.subtract(columns["closed_date"], columns["month"], dtype=float)
        is_good = np.isnan(columns["months_to_default"])
        records.refuse(
            "closed_date", is_good & (closed < 0), "the loan was repaid before its month"
        )
        closed[closed > columns.get("months_observed", np.inf)] = np.nan
    if "loss" in columns:
        columns["loss"] = _loss(records)
        _date_losses(records, closed)
        _settle_losses(records, closed)
    if "closed_date" in columns:
        closed[~np.isnan(columns["months_to_default"])] = np.nan
        columns["months_to_close"] = closed


def lost_though_good(records: Records) -> Mask:
    columns = records.columns
    waived = WAIVED * np.nan_to_num(columns.get("amount", 0))
    return np.asarray(np.isnan(columns["months_to_default"]) & (columns["loss"] > waived))


def reopen_rush(records: Records, term: Floats) -> None:
    """Loans that all close early in the extract's last months are open: that is a last payment."""
    columns = records.columns
    closed, weight = columns["months_to_close"], columns.get("weight", np.ones(len(term)))
    if "months_observed" not in columns or not (early := closed < np.floor(term)).any():
        return
    ago, weight = (columns["months_observed"] - closed)[early].astype(np.int64), weight[early]
    closings = np.bincount(ago, np.nan_to_num(weight), 12 + _LAST_MONTHS)
    usual = closings[_LAST_MONTHS : 12 + _LAST_MONTHS].max()
    rushed = np.flatnonzero(closings[:_LAST_MONTHS] > _RUSH * usual + _FEWEST)
    is_open = np.isnan(closed) & np.isnan(columns["months_to_default"])
    is_open &= columns["months_observed"] > _LAST_MONTHS
    if not len(rushed) or np.count_nonzero(ago <= rushed[-1]) <= np.count_nonzero(is_open):
        return
    reopened = np.flatnonzero(early)[ago <= rushed[-1]]
    month = format_month(int((columns["month"] + closed)[reopened].min()))
    closed[reopened] = np.nan
    records.cautions.append(
        f"Column {records.heading('closed_date')} closes {counted(len(reopened), 'loan')} early "
        f"from {month} on, far more than in any month before. It seems to hold last payments, so "
        "those loans count as open. Give any date of repayment as closed_date_column."
    )


def _loss(records: Records) -> Floats:
    loss: Floats = records.columns["loss"]
    heading = records.heading("loss")
    lost = loss[~np.isnan(records.columns["months_to_default"])]
    amount = records.columns.get("amount")
    is_share = amount is not None and (amount > 100).any() and not (np.abs(lost) > 1.5).any()
    if "loss" in records.percents or (is_share and (lost > 0).any()):
        raise InputError(
            f"column {heading} holds shares, and not sums lost: name the sums with loss_column, or "
            "rename it and give the share as loss_given_default"
        )
    if np.count_nonzero(lost < 0) > 3 * np.count_nonzero(lost > 0):
        records.notes.append(f"Column {heading} writes a loss as a negative sum.")
        loss = 0.0 - loss
    return np.asarray(loss - np.abs(np.nan_to_num(records.columns.get("recovery", 0))))


def _date_losses(records: Records, closed: Floats) -> None:
    """A loan that closed with a loss defaulted then, unless a status says that it is good."""
    ended = np.isnan(records.columns["months_to_default"]) & (closed >= 0)
    lost = lost_though_good(records) & ended
    # A loss on most repaid loans is a forecast.
    if "bad" in records.headings or not 0 < 2 * lost.sum() < ended.sum():
        return
    records.columns["months_to_default"][lost] = closed[lost]
    records.cautions.append(
        f"{counted(lost.sum(), 'loan')} closed with a loss but no date of default, from row "
        f"{records.row(lost)}, as a sale in arrears does. Each counts as a default on its closing "
        "date. To choose which are bad, name the status with bad_column and bad_value."
    )


def _settle_losses(records: Records, closed: Floats) -> None:
    """A default with no loss, that has since been repaid or cured, lost nothing."""
    columns = records.columns
    loss, default = columns["loss"], columns["months_to_default"]
    cured = ~np.isnan(columns.get("cure_date", np.nan) + default) | (closed > default)
    if (repaid := cured & np.isnan(loss)).any():
        loss[repaid] = 0
        records.notes.append(
            f"Defaults since repaid or cured, which lost nothing: {repaid.sum():,}."
        )
    if (blank := ~np.isnan(default) & np.isnan(loss)).any():
        records.warnings.append(
            f"Column {records.heading('loss')} gives no loss for {np.count_nonzero(blank):,} of "
            f"{counted((default >= 0).sum(), 'default')}, from row {records.row(blank)}."
        )
