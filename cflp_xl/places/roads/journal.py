"""Keeps a server's answers in a file, so that a run that broke off can go on where it stopped."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from cflp_xl.places.globe import Spot
from cflp_xl.places.roads.server import Server, Table


class Journal:
    """Asks a server for tables, unless the file at `path` already holds the answer.

    Each answer is one line, under a digest of its question, so it is never given for another server or other
    points. `asked` counts the questions that went to the server.
    """

    def __init__(self, server: Server, path: Path) -> None:
        self._server, self._path = server, path
        self._answers: dict[str, Table] = {}
        self.asked = 0
        with suppress(FileNotFoundError), path.open("rb") as lines:
            for line in lines:
                with suppress(ValueError, TypeError):  # The last line may have been cut short.
                    key, *parts = json.loads(line)
                    self._answers[key] = Table(*(np.array(part, float) for part in parts))

    def table(self, starts: Sequence[Spot], stops: Sequence[Spot]) -> Table:
        """Return the road distances from each of the `starts` to each of the `stops`."""
        key = hashlib.sha256(repr((self._server.url, starts, stops)).encode()).hexdigest()
        if key in self._answers:
            return self._answers[key]
        table = self._server.table(starts, stops)
        self.asked += 1
        with self._path.open("a", encoding="ascii") as file:
            file.write("\n" + json.dumps([key, *(part.tolist() for part in table)]))
        return table

    def discard(self) -> None:
        """Delete the file, once its answers are no longer needed."""
        self._path.unlink(missing_ok=True)
