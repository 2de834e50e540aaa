"""Runs one benchmark: python -m benchmarks NAME [--quick] [its own arguments]."""

import importlib
import pkgutil
import sys

import benchmarks


def names() -> list[str]:
    modules = pkgutil.iter_modules(benchmarks.__path__)
    return [module.name for module in modules if module.name not in ("__main__", "support")]


def main(argv: list[str]) -> None:
    if not argv or argv[0] not in names():
        sys.exit(f"usage: python -m benchmarks NAME [--quick] [--help]\nNAME is one of: {', '.join(names())}")
    importlib.import_module(f"benchmarks.{argv[0]}").main(argv[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
