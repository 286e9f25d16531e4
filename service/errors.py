"""The service's own errors. As with the library's, their messages are fit to show and hold no secret."""

from calendars.errors import CoincideError


class DefinitionError(CoincideError):
    """Something wrong in config.yaml, a JSON body or a form. `path` leads to the key."""

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message, path)
        self.message = message
        self.path = path

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))}: {self.message}" if self.path else self.message


class FetchError(CoincideError):
    """A source or an alert target could not be reached, or gave a bad answer."""


class DeliveryError(FetchError):
    """An alert did not arrive. If it was `refused`, the target is there and has turned down this one message."""

    def __init__(
        self, message: str, refused: bool = False, pause: int | None = None, delivered_to: tuple[str, ...] = ()
    ) -> None:
        """`pause` is the seconds for which the target wants nothing. `delivered_to` are those who did get it."""
        super().__init__(message, refused, pause, delivered_to)
        self.message = message
        self.refused = refused
        self.pause = pause
        self.delivered_to = delivered_to

    def __str__(self) -> str:
        return self.message


class NotFoundError(CoincideError):
    """Nothing is stored under that name or id."""


class ReadOnlyError(CoincideError):
    """It comes from config.yaml, and can be changed only there."""


class WorkerError(CoincideError):
    """A worker process ran out of time or died."""


class SetupError(CoincideError):
    """The service cannot start, or a backup cannot be made or restored."""


class TooManyAttemptsError(CoincideError):
    """A client has sent too many wrong tokens, and must wait `retry_after` seconds."""

    def __init__(self, retry_after: int) -> None:
        super().__init__(f"too many wrong tokens; try again in {retry_after} seconds")
        self.retry_after = retry_after


def cause_of(error: Exception) -> str:
    """Words for a user. Any error but our own is a fault: its text may hold a secret, so only its trace is logged."""
    import logging
    import traceback

    if isinstance(error, CoincideError):
        return str(error)
    trace = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger(__name__).error("An internal error, %s:\n%s", type(error).__name__, trace)
    return f"an internal error ({type(error).__name__}); see the service's log"
