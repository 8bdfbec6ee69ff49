"""Argument types and options that several commands share."""

import argparse
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from rangr.base import units
from rangr.formats.tabular.reader import CsvOptions
from rangr.model.resources.network import ALGORITHMS

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = object

Run = Callable[[argparse.Namespace], int]


def add_command(commands: Commands, name: str, summary: str, run: Run, details: str = "") -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}. {details}"
    parser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(parser.prog, version("rangr"))
        parser.exit()


def add_version(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="print the version and exit")


def add_files(parser: argparse.ArgumentParser) -> None:
    about = "manifests: a file, a folder or - for standard input; may be repeated"
    parser.add_argument("-f", "--filename", action="append", required=True, metavar="PATH", help=about)
    parser.add_argument("-n", "--namespace", type=namespace_name, help="the network to read, if the files hold several")


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--algorithm", choices=ALGORITHMS, help="default: the EdgeNetwork's, else rangr-plus")
    parser.add_argument("--refine", type=duration, metavar="TIME", help="time to spend improving the plan, such as 10s")
    parser.add_argument("--time-limit", type=duration, metavar="TIME", help="when exact stops (default: 60s)")
    parser.add_argument("--seed", type=whole(0, 2**31 - 1), metavar="N", help="seed of the search")


def add_csv_options(parser: argparse.ArgumentParser) -> None:
    about = "of CSV files that are neither UTF-8 nor UTF-16, such as cp1252"
    parser.add_argument("--encoding", type=_encoding, help=about)
    parser.add_argument("--decimal", choices=("point", "comma"), help="for CSV files whose numbers do not tell")


def csv_options(given: argparse.Namespace) -> CsvOptions:
    return CsvOptions(given.encoding, {"point": ".", "comma": ","}.get(given.decimal))


def _encoding(text: str) -> str:
    try:
        b"a".decode(text, errors="ignore")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not an encoding; try cp1252, latin-1 or shift_jis") from None
    return text


def add_output(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument("-o", "--output", choices=formats, default=formats[0], help=f"default: {formats[0]}")


def _checked(parse: Callable[[str], float], text: str) -> float:
    try:
        return parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def duration(text: str) -> float:
    return _checked(units.parse_duration, text)


def quantity(unit: units.Unit) -> Callable[[str], str]:
    def check(text: str) -> str:
        _checked(unit.parse, text)
        return text

    return check


def whole(least: int, most: int) -> Callable[[str], int]:
    def check(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text) or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} to {most}")
        return int(text)

    return check


def percentage(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?%?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage from 0 to 9999")
    return float(text.removesuffix("%"))


def namespace_name(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not the name of a namespace")
    return text
