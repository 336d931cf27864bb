"""The `faultdesk` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from faultdesk import __version__
from faultdesk.cli.pipes import ignoring_closed_pipes

BAD_INPUT = 2

COMMANDS = {
    "run": "solve the cases",
    "draw": "write the diagram, with a case's results on it",
    "check": "play out every fault and judge the protection",
    "sequence": "play the cases out: trips, reclosing and fuses",
    "settings": "set pickups, high-sets and time multipliers",
    "grade": "set the relays' time multipliers",
    "arc": "arc-flash energy and labels",
    "report": "write the report",
    "levels": "fault levels at every bus",
    "convert": "import or export, by the files' kinds",
    "locate": "find a fault from a relay's current",
    "screen": "rank pairs of earth faults",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe defaults to a code page that lacks Ω and many letters in names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with ignoring_closed_pipes():
        return _run(words)


def _run(words: list[str]) -> int:
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        parser = argparse.ArgumentParser(prog=f"faultdesk {name}", description=COMMANDS[name])
    else:
        name = "window"
        parser = argparse.ArgumentParser(
            prog="faultdesk",
            description="Opens the window, or runs a command. See faultdesk COMMAND --help.",
            epilog="commands:\n" + "\n".join(f"  {command:9}{summary}" for command, summary in COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action="version", version=f"FaultDesk {__version__}")
    command = import_module(f"faultdesk.cli.{name}")
    command.add_arguments(parser)
    arguments = parser.parse_args(words)

    from faultdesk.model.problems import StudyError

    try:
        return int(command.run(arguments) or 0)
    except StudyError as refusal:
        print(f"faultdesk: {refusal}", file=sys.stderr)
        return BAD_INPUT
