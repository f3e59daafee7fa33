"""The `remezon` command. Its modules import the library only when they run, so that `--help` is instant."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence

from remezon.cli import (
    admin_commands,
    check_command,
    map_command,
    network_commands,
    peaks_command,
    scenario_command,
    serve_command,
    simulate_command,
    site_commands,
)
from remezon.cli.terminal import say
from remezon.domain.errors import RemezonError
from remezon.version import __version__

_COMMANDS = [
    peaks_command,
    map_command,
    scenario_command,
    serve_command,
    check_command,
    network_commands,
    site_commands,
    admin_commands,
    simulate_command,
]


def parser() -> argparse.ArgumentParser:
    root = argparse.ArgumentParser(prog="remezon", description="Shake maps for cities, from accelerograms.")
    root.add_argument("--version", action="version", version=f"remezon {__version__}")
    commands = root.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        module.add_to(commands)
    return root


def command() -> None:
    """As a process of its own, which need not search the libraries' objects for cycles while loading or leaving."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except RemezonError as error:
        say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
