"""Results that are kept in memory, so that they are calculated once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    filled: bool = False
    value: Any = None


class ResultCache:
    """The `size` results that were used last. A key must name all that its result depends on.

    Threads share the cache and its results, so nobody may modify a result.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._slots: OrderedDict[Hashable, _Slot] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, key: Hashable) -> Any:
        """The result if it is ready, or else None. It never waits for a calculation."""
        with self._lock:
            if key not in self._slots:
                return None
            self._slots.move_to_end(key)
            return self._slots[key].value

    def get(self, key: Hashable, calculate: Callable[[], T]) -> T:
        """The result, calculated if need be. Threads that ask for the same key wait for the first."""
        with self._lock:
            slot = self._slots.setdefault(key, _Slot())
            self._slots.move_to_end(key)
            if len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with slot.lock:
            if not slot.filled:
                slot.value, slot.filled = calculate(), True
            value: T = slot.value
            return value
