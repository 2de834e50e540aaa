"""The `relmon` command. Commands import what they need as they run, so that `--help` is instant."""

import io
import os
import sys
import traceback

from monitor.daemon.signals import catch_signals
from monitor.errors import UserError


def main() -> None:
    if sys.argv[1:2] in (["run"], ["demo"]):
        # The imports take seconds, in which a reload must not kill the daemon.
        catch_signals()
    # The arrays are small: threads inside NumPy would only compete with the fitting processes.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    from monitor.cli.app import app
    from monitor.formatting import printable

    try:
        app(prog_name="relmon")
    except UserError as error:
        print("Error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2)
    except Exception:
        # Python's own exit code of 1 would read as the gate's "not met".
        traceback.print_exc()
        sys.exit(os.EX_SOFTWARE)
