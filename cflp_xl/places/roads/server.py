"""Asks one OSRM server for tables of distances.

`http.client` follows no redirect and reads no proxy setting, so nothing goes to any host but the one named.
"""

import json
import math
import re
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from ssl import SSLError
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.model.arrays import Floats
from cflp_xl.model.wording import counted
from cflp_xl.places.globe import Spot

_TEMPORARY = {408, 429, 500, 502, 503, 504}  # The HTTP statuses after which asking again may help.
_TOO_LONG = {413, 414, 431}  # Those that say that the request was too large.
# From a server that looks for a road only within some radius.
_UNMATCHED = re.compile(r"matching segment for coordinate (\d{1,9})")
_MAX_WAIT = 60.0
_MAX_BYTES = 64 << 20
_ROUNDING = 5.0  # In metres. Between two points of one street, OSRM can give a distance just under 0.


class ServerError(OSError):
    """The server gave no usable answer."""


class TooBigError(ServerError):
    """The server refused the size of the request, and may answer for fewer points."""


class OffRoadError(Exception):
    """Some points are far from any road. `km` says how far.

    OSRM itself moves a point to the nearest road, however far that is, and answers "Ok".
    """

    def __init__(self, km: dict[Spot, float]) -> None:
        self.km = km


class _TemporaryError(ServerError):
    """A temporary failure. Asking again may help, after at least `wait` seconds."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class Table(NamedTuple):
    """A server's answer, in metres. A distance is NaN where there is no route."""

    distances: Floats
    starts_off_road: Floats
    stops_off_road: Floats


class Server:
    """An OSRM server."""

    def __init__(
        self, url: str, timeout: float = 60, retries: int = 3, tell: Callable[[str], None] = lambda _: None
    ) -> None:
        """Check the address, without connecting yet.

        Args:
            url: The server's address, such as http://127.0.0.1:5000.
            timeout: The seconds allowed for one answer.
            retries: How often to ask again after a temporary failure.
            tell: Gets a message for each failure that is followed by another try.
        """
        try:
            parts = urlsplit(url.strip())
            self._host, self._port = parts.hostname or "", parts.port
            self._host.encode("idna")
        except ValueError:
            raise InputError(_not_a_server(url)) from None
        extras = parts.query or parts.fragment or "@" in parts.netloc or " " in parts.netloc
        if parts.scheme not in ("http", "https") or not self._host or extras or not url.isprintable():
            raise InputError(_not_a_server(url))
        self._connect = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._path = quote(parts.path.rstrip("/"), "/%")
        self.url = f"{parts.scheme}://{parts.netloc}{self._path}"
        self._timeout, self._retries, self._tell = timeout, retries, tell

    def table(self, starts: Sequence[Spot], stops: Sequence[Spot]) -> Table:
        """Return the road distances from each of the `starts` to each of the `stops`, trying again if need
        be.
        """
        points = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in [*starts, *stops])
        sources = ";".join(map(str, range(len(starts))))
        destinations = ";".join(map(str, range(len(starts), len(starts) + len(stops))))
        path = f"{self._path}/table/v1/driving/{points}"
        path += f"?sources={sources}&destinations={destinations}&annotations=distance"
        tries = 1
        while True:
            try:
                return self._table_in(self._ask(path, [*starts, *stops]), (len(starts), len(stops)))
            except _TemporaryError as error:
                if tries > self._retries:
                    raise ServerError(f"{error} It was asked {counted(tries, 'time')}.") from None
                wait = min(max(error.wait, 2 ** (tries - 1)), _MAX_WAIT)
                self._tell(f"{error} Asking again in {wait:g} s")
                time.sleep(wait)
                tries += 1

    def _ask(self, path: str, spots: Sequence[Spot]) -> Any:
        """Send one request. Returns the decoded answer, or raises the error that the failure amounts to."""
        try:
            response, body = self._get(path)
        except TimeoutError:
            raise _TemporaryError(f"{self.url} did not answer within {self._timeout:g} s.") from None
        except SSLError as error:
            raise ServerError(f"There is no secure connection to {self.url}: {error.reason}.") from None
        except (OSError, HTTPException) as error:
            reason = getattr(error, "strerror", None) or "the answer broke off"
            raise _TemporaryError(f"{self.url} could not be reached: {reason}.") from None
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if response.status == 200:
            return answer
        answer = answer if isinstance(answer, dict) else {}
        if (stray := _UNMATCHED.search(str(answer.get("message")))) and int(stray[1]) < len(spots):
            raise OffRoadError({spots[int(stray[1])]: math.inf})
        raise self._refusal(response, answer)

    def _get(self, path: str) -> tuple[HTTPResponse, bytes]:
        """Return the response to a GET request and its body, within the limits on time and size."""
        deadline = time.monotonic() + self._timeout
        port = self._port or self._connect.default_port
        with closing(self._connect(self._host, port, timeout=self._timeout)) as connection:
            connection.request("GET", path, headers={"User-Agent": "cflp_xl"})
            with connection.getresponse() as response:
                body = bytearray()
                while len(body) <= _MAX_BYTES and (piece := response.read1(1 << 16)):
                    body += piece
                    if time.monotonic() > deadline:
                        raise TimeoutError
                if response.length and len(body) <= _MAX_BYTES:
                    raise HTTPException
        return response, bytes(body)

    def _refusal(self, response: HTTPResponse, answer: dict[str, Any]) -> ServerError:
        """Return the error that a response other than 200 amounts to."""
        status = response.status
        summary = (
            f"{self.url} answered {status}: {str(answer.get('message', response.reason))[:200].rstrip('.')}."
        )
        if status in _TEMPORARY:
            wait = response.getheader("Retry-After", "")
            return _TemporaryError(summary, float(wait) if wait.isdecimal() else 0)
        if status in _TOO_LONG or (status == 400 and answer.get("code", "TooBig") == "TooBig"):
            return TooBigError(summary)
        if 300 <= status < 400:
            target = response.getheader("Location", "").partition("/table/")[0][:200]
            return ServerError(
                f"{summary} It points to {target}, which was not asked. If you trust it, name it."
            )
        return ServerError(
            f"{summary} Check that it is the address of an OSRM server, without /table or /route."
        )

    def _table_in(self, answer: Any, shape: tuple[int, int]) -> Table:
        """Return the table in an answer, after checking that it is complete and holds no estimates."""
        try:
            distances = np.array([[_metres(value) for value in row] for row in answer["distances"]])
            starts, stops = (
                np.array([_metres(end["distance"]) for end in answer[ends]])
                for ends in ("sources", "destinations")
            )
            fits = distances.shape == shape == (len(starts), len(stops))
            guessed = answer.get("fallback_speed_cells")
            if answer["code"] == "Ok" and fits and not guessed and not np.isnan([*starts, *stops]).any():
                return Table(distances, starts, stops)
        except (KeyError, TypeError, ValueError, OverflowError):
            pass
        raise ServerError(f"{self.url} did not answer with OSRM's table of distances. Check the address.")


def _metres(value: object) -> float:
    """Return a distance of the answer, or NaN for null. Raises `ValueError` if it is not a distance."""
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, int | float) or not -_ROUNDING <= value < math.inf:
        raise ValueError
    return max(float(value), 0.0)


def _not_a_server(url: str) -> str:
    return f'"{url}" is no server address. Give one like http://127.0.0.1:5000, with no login or query.'
