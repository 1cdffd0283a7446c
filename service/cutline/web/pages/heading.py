"""What stands above each of a scorecard's tabs."""

from cutline.operations import history
from cutline.operations.transaction import Transaction
from cutline.store import proposals
from cutline.store.publications import LIVE


def heading(tx: Transaction) -> dict[str, object]:
    live, pending = tx.current(LIVE), proposals.pending(tx.connection, tx.name)
    set_by = live and history.set_by(tx, live)
    return {"card": tx.card, "pending": pending, "live": live, "set_by": set_by}
