"""The speed of /decision, alone and beside heavy reads, as tables for the manual."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import decisions, heavy_work
from benchmarks.files import write_loans
from benchmarks.service import cutline_server


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3)
    parser.add_argument("--only", choices=["speed", "reads"])
    args = parser.parse_args()
    if args.only != "reads":
        with cutline_server() as server:
            decisions.speed(server, args.rounds, args.seconds)
    if args.only != "speed":
        with TemporaryDirectory() as scratch, cutline_server() as server:
            write_loans(Path(scratch, "loans.csv"), 1_000_000)
            reads = heavy_work.reads(server, Path(scratch), args.seconds)
            heavy_work.interference(server, reads, args.rounds, args.seconds)


if __name__ == "__main__":
    main()
