"""What stands above each of a scorecard's tabs."""

from cutline.operations.live import moves
from cutline.operations.transaction import Transaction
from cutline.store.publications import LIVE


def heading(tx: Transaction) -> dict[str, object]:
    return {"card": tx.card, "pending": moves.pending(tx), "live": tx.current(LIVE)}
