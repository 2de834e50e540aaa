"""The arguments that every benchmark takes."""

import argparse
from collections.abc import Sequence


def benchmark_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks NAME", description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--quick", action="store_true", help="a smoke run on simulated or shipped data")
    return parser


def add_table_choice(parser: argparse.ArgumentParser, tables: Sequence[str]) -> None:
    parser.add_argument("--only", nargs="+", choices=tables, default=tables, help="the tables to print")
