"""Starts the service's processes, restarts any that ends, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from remezon.cli.terminal import say

_PR_SET_PDEATHSIG = 1
_GRACE_S = 5.0


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@dataclass
class _Child:
    command: Sequence[str]
    process: subprocess.Popen[bytes] | None = None
    started_s: float = 0.0
    pause_s: float = 0.0


def supervise(commands: Mapping[str, Sequence[str]]) -> None:
    """Until SIGINT, SIGTERM or SIGHUP."""
    children, stopping = {name: _Child(command) for name, command in commands.items()}, list[int]()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # nohup's choice stands
            signal.signal(number, lambda received, _: stopping.append(received))
    try:
        while not stopping:
            for name, child in children.items():
                now = time.monotonic()
                if child.process and child.process.poll() is not None:
                    say(f"The {name} process ended with status {child.process.returncode}, and is started again.")
                    child.pause_s = 0.0 if now - child.started_s > 10 else min(2 * child.pause_s + 0.5, 10)
                    child.process, child.started_s = None, now
                if child.process is None and now >= child.started_s + child.pause_s:
                    child.process = subprocess.Popen(
                        child.command, stdin=subprocess.DEVNULL, preexec_fn=_die_with_parent, process_group=0
                    )
                    child.started_s = now
            time.sleep(0.1)
    finally:
        running = [child.process for child in reversed(children.values()) if child.process]
        for process in running:
            process.terminate()
        deadline = time.monotonic() + _GRACE_S
        for process in running:
            try:
                process.wait(max(deadline - time.monotonic(), 0.1))
            except subprocess.TimeoutExpired:
                os.kill(process.pid, signal.SIGKILL)
                process.wait()
