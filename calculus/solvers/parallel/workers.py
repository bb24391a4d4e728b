"""What the coordinator and a task say to each other, whatever carries it."""

import itertools
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from calculus.weights import HARD


class Notice(NamedTuple):
    """All that a running task is told. A later notice replaces an earlier one."""

    top: int = HARD
    split: bool = False  # a worker is idle
    stop: bool = False


class Link(ABC):
    """A task's end of the line."""

    @abstractmethod
    def send(self, message: object) -> None: ...

    @abstractmethod
    def notice(self) -> Notice: ...


@dataclass
class PlainLink(Link):
    """Whoever has made it keeps `latest` up to date."""

    receiver: Callable[[object], None]
    latest: Notice

    def send(self, message: object) -> None:
        self.receiver(message)

    def notice(self) -> Notice:
        return self.latest


class Ended(NamedTuple):
    """A task's last message: what it returned or raised."""

    result: object


class Lost(NamedTuple):
    """The task's worker died, and the task starts again."""


Task = Callable[[Link], object]
Receiver = Callable[[object], None]


def perform(task: Task, link: Link) -> None:
    try:
        result = task(link)
    except Exception as error:
        result = error
    link.send(Ended(result))


class Workers(ABC):
    """Runs tasks, each on one core. Several threads may share it, and receivers are called from yet others."""

    def __init__(self) -> None:
        self.size = 0  # how many tasks can run at once
        self.lone = False  # whether that is one, for good
        self._receivers: dict[int, Receiver] = {}
        self._notices: dict[int, Notice] = {}
        self._keys = itertools.count()
        self._lock = threading.RLock()

    @property
    def idle(self) -> int:
        return self.size - len(self._receivers)

    def submit(self, task: Task, notice: Notice, receiver: Receiver) -> int:
        """Returns the task's key."""
        with self._lock:
            key = next(self._keys)
            self._receivers[key], self._notices[key] = receiver, notice
        self._start(key, task)
        return key

    def tell(self, key: int, notice: Notice) -> None:
        with self._lock:
            if self._notices.get(key, notice) == notice:
                return
            self._notices[key] = notice
        self._announce(key)

    @abstractmethod
    def close(self) -> None:
        """Ends the tasks, and whatever else this has started."""

    @abstractmethod
    def _start(self, key: int, task: Task) -> None: ...

    @abstractmethod
    def _announce(self, key: int) -> None:
        """Brings a changed notice to its task."""

    def _deliver(self, key: int, message: object) -> None:
        with self._lock:
            receiver = self._receivers.get(key)
            if receiver and isinstance(message, Ended):
                del self._receivers[key], self._notices[key]
        if receiver:
            receiver(message)
