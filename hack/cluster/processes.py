"""Background programs with a log and a pid file each, so that a later command can stop exactly these."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from random import SystemRandom
from typing import TypeVar

from hack.tools.toolbox import SetupError

Value = TypeVar("Value")

_reservations: list[socket.socket] = []


def free_port() -> int:
    """Returns a free port below the kernel's range for outgoing connections, so that it stays free across a restart."""
    while True:
        port = SystemRandom().randrange(15_000, 32_000)
        # Holding the UDP port of that number keeps every process of a test run from choosing it again.
        reservation = socket.socket(type=socket.SOCK_DGRAM)
        with suppress(OSError):
            reservation.bind(("127.0.0.1", port))
            if is_free(port):
                _reservations.append(reservation)
                return port
        reservation.close()


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def wait_until(check: Callable[[], Value | None], what: str, seconds: float = 30, pause: float = 0.1) -> Value:
    """Returns the first true value of `check`, or raises TimeoutError."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s for {what}")
        time.sleep(pause)
    return value


class Process:
    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self.log = folder / f"{name}.log"
        self._pid_file = folder / f"{name}.pid"
        self._child: subprocess.Popen[bytes] | None = None

    def start(self, command: Sequence[object], environment: Mapping[str, str] | None = None) -> None:
        with self.log.open("ab") as log:
            self._child = subprocess.Popen(
                [str(word) for word in command],
                env=os.environ | dict(environment or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._pid_file.write_text(f"{self._child.pid} {_started_at(self._child.pid)}")

    @property
    def pid(self) -> int | None:
        """Its id, or None once it has ended. The start time tells it from another process that got the same id."""
        if self._child:
            return self._child.pid if self._child.poll() is None else None
        pid, _, started = (self._pid_file.read_text() if self._pid_file.exists() else "").partition(" ")
        return int(pid) if pid and started and _started_at(int(pid)) == started else None

    def wait_for(self, check: Callable[[], object], what: str, seconds: float = 90) -> None:
        def alive_and_done() -> object:
            if self.pid is None:
                raise SetupError(f"{self.name} ended; from {self.log}:\n{self.log.read_text()[-2000:]}")
            return check()

        wait_until(alive_and_done, what, seconds)

    def send(self, number: signal.Signals) -> None:
        if pid := self.pid:
            os.killpg(pid, number)  # it leads a session of its own, which holds only its children

    def stop(self, number: signal.Signals = signal.SIGKILL) -> None:
        self.send(number)
        wait_until(lambda: self.pid is None, f"{self.name} to end", 30, 0.02)
        self._pid_file.unlink(missing_ok=True)


def stop_all(folder: Path) -> None:
    for pid_file in folder.glob("*.pid"):
        Process(folder, pid_file.stem).stop()


def _started_at(pid: int) -> str:
    """Returns the process's start time, or an empty string if it has ended."""
    stat = Path(f"/proc/{pid}/stat")
    if Path("/proc/self/stat").exists():
        try:
            fields = stat.read_text().rpartition(")")[2].split()
        except OSError:
            return ""
        return "" if fields[0] == "Z" else fields[19]  # the state, and the start time
    return subprocess.run(["ps", "-o", "lstart=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
