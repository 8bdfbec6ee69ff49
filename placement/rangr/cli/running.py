"""Runs a command, and turns what can go wrong into a message and an exit status."""

import argparse
import gc
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from io import TextIOWrapper

from rangr.base.errors import InputError, printable

BAD_INPUT = 2
_BUG = 3
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _WarningHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


_WARNINGS = _WarningHandler(logging.WARNING)


def run(parser: argparse.ArgumentParser, arguments: Sequence[str] | None, may_quit: bool = False) -> int:
    """Runs the command that the arguments name, and returns its exit status.

    With `may_quit`, Ctrl-C ends the process without waiting for threads or for a large network to be freed.
    """
    given = parser.parse_args(arguments)
    if "run" not in given:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    if isinstance(sys.stdout, TextIOWrapper):
        # What goes to a file or a pipe is read back as UTF-8, whatever the locale.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    # A large network is millions of objects without cycles; scanning them costs a third of the time.
    gc.set_threshold(200_000, 50, 50)
    logging.getLogger("rangr").addHandler(_WARNINGS)
    try:
        status: int = given.run(given)
        sys.stdout.flush()
    except InputError as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        print(printable(f"error: {error.filename or parser.prog}: {error.strerror or error}"), file=sys.stderr)
        return BAD_INPUT
    except ModuleNotFoundError as error:
        print(f"error: this needs {error.name}, which is not installed; the image leaves it out", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        if may_quit:
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(_INTERRUPTED)
        return _INTERRUPTED
    except Exception:  # Python's own status for this, 1, would read as "not feasible" or "differences"
        traceback.print_exc()
        return _BUG
    return status


def warn(message: object) -> None:
    print(printable(f"warning: {message}"), file=sys.stderr)
