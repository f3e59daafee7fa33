"""The saved settings become variables, so that every process of the service has the same ones."""

import json
import multiprocessing
import os

from remezon.cli.supervisor import forked
from remezon.cli.terminal import say
from remezon.domain.errors import RemezonError
from remezon.service import saved_settings
from remezon.settings import Settings, load_settings


def adopt_saved(settings: Settings) -> Settings:
    """An option or a variable wins. A saved value that cannot be used is reported, and left out."""
    data, ignored, adopted = settings.data, [], []
    for name in settings.launch.saved:
        os.environ.pop(_variable(name), None)
    revision = saved_settings.revision_in(data)
    try:
        saved = saved_settings.read(data)
    except RemezonError as error:
        say(str(error))
        saved, ignored = {}, [saved_settings.FILE]
    for name, given in saved.items():
        if name in saved_settings.NAMES and os.environ.get(_variable(name)):
            continue
        value, whole = _usable_apart(settings, name, given)
        if not whole:
            ignored.append(name)
        if value:
            os.environ[_variable(name)] = value if isinstance(value, str) else json.dumps(value)
            adopted.append(name)
    launch = settings.launch.model_copy(update={"revision": revision, "saved": adopted, "ignored": ignored})
    os.environ["REMEZON_LAUNCH"] = launch.model_dump_json()
    return load_settings()


def _variable(name: str) -> str:
    return f"REMEZON_{name.upper()}"


def _usable_apart(settings: Settings, name: str, given: object) -> tuple[str | list[str], bool]:
    """What can be used, and whether that is all. It is checked in a fork: the supervisor may start no thread."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def check() -> None:
        value, problems = saved_settings.usable(settings.data, name, given)
        for problem in problems:
            say(f"{settings.data / saved_settings.FILE}: {name} is ignored, or part of it is. {problem}")
        sender.send((value, not problems))

    with receiver, sender:
        (process := forked("checking", check)).join()
        return receiver.recv() if process.exitcode == 0 else ("", False)
