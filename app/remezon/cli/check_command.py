"""`remezon check`."""

import argparse
import logging

from remezon.cli.inputs import Commands
from remezon.cli.serve_command import add_sources, settings_from
from remezon.cli.terminal import printable, say


def add_to(commands: Commands) -> None:
    summary = "try each live link, inventory and feed, and say whether a map could be made"
    command = commands.add_parser("check", help=summary, description=f"{summary}. It takes the settings of `serve`.")
    add_sources(command)
    command.add_argument("--seconds", type=float, default=20.0, help="how long to listen; default: 20")
    command.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from remezon.cli.launch import adopt_saved
    from remezon.service.checking import check

    logging.getLogger("seedlink_client").setLevel(logging.ERROR)  # the report says it all
    settings = adopt_saved(settings_from(arguments))
    if settings.is_live:
        say(f"Listening for {arguments.seconds:g} s.")
    report = check(settings, max(arguments.seconds, 1.0))
    lines = [f"{'ok' if trial.sound else 'FAILED':<7}{trial.what}: {trial.outcome}" for trial in report.trials]
    if report.stations:
        lines += ["", f"{'station':<12}{'packets':>8}{'delay_s':>10}{'response':>10}{'position':>10}{'noise_gal':>11}"]
    for each in report.stations:
        delay, noise = (
            "-" if value is None else f"{value:{form}}"
            for value, form in ((each.delay_s, ".1f"), (each.noise_gal, ".2g"))
        )
        response, position = ("yes" if has else "NO" for has in (each.has_response, each.has_position))
        lines.append(f"{each.id:<12}{each.packets:>8}{delay:>10}{response:>10}{position:>10}{noise:>11}")
        lines += [f"    {problem}" for problem in each.problems]
    print(printable("\n".join([*lines, "", str(report.verdict)]).lstrip()))
    return 0 if report.can_map else 1
