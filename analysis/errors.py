"""The one kind of message, and the error and the warning that carry it."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from string import Formatter
from typing import Any


@dataclass(frozen=True)
class Message:
    """Something to tell the user. Programs read its `code`, `gauge` and `values`, never its words.

    The `template` has a field for each value, and may have ``{gauge}``. A field such as
    ``{--base-year}`` names an option, which the command spells as a flag.

    Examples
    --------
    >>> late = Message("late", "{--base-year} is {year}.", {"year": 2500})
    >>> str(late), late.worded(flags=True)
    ('base_year is 2500.', '--base-year is 2500.')
    """

    code: str
    template: str
    values: Mapping[str, Any] = field(default_factory=dict)
    gauge: str | None = None

    def worded(self, *, flags: bool = False) -> str:
        """Return the words. A value may be a message itself."""
        fields: dict[str, Any] = {"gauge": self.gauge}
        for _, name, _, _ in Formatter().parse(self.template):
            if name and name.startswith("--"):
                fields[name] = name if flags else name[2:].replace("-", "_")
        for name, value in self.values.items():
            fields[name] = value.worded(flags=flags) if isinstance(value, Message) else value
        return self.template.format_map(fields)

    def __str__(self) -> str:
        return self.worded()


def _as_message(given: Any) -> Message:
    return given if isinstance(given, Message) else Message("other", "{text}", {"text": given})


# Each thread has its own, so that two runs cannot mix their messages.
_collecting: ContextVar[list[Message] | None] = ContextVar("messages", default=None)


class SurgeError(ValueError):
    """Input that cannot be used. The words, or a `Message`, name the cause and the next step.

    Examples
    --------
    >>> from analysis import fit_egp
    >>> fit_egp([0.2] * 50)
    Traceback (most recent call last):
    analysis.errors.SurgeError: The values are constant. Check that the right column was read.
    """

    @property
    def message(self) -> Message:
        """What went wrong."""
        return _as_message(self.args[0])


class SurgeWarning(UserWarning):
    """A result that stands, but that the user should look at before trusting."""

    def __init__(self, message: Message | str = "") -> None:
        super().__init__(str(message))
        self.message = _as_message(message)
        _collect(self.message)  # a user's own warning of this class is gathered with ours


def _collect(message: Message) -> bool:
    messages = _collecting.get()
    if messages is not None and message not in messages:
        messages.append(message)
    return messages is not None


def warn(*messages: Message) -> None:
    """Hand messages to the nearest `collected_messages`, or else show them as warnings."""
    for message in messages:
        if not _collect(message):
            warnings.warn(SurgeWarning(message), stacklevel=3)


@contextmanager
def collected_messages() -> Iterator[list[Message]]:
    """Gather each distinct message of this thread instead of showing it.

    If the block fails, they are passed on as well, since they often explain the error.

    Examples
    --------
    >>> with collected_messages() as messages:
    ...     warn(Message("short", "The record has {years} years.", {"years": 2}))
    >>> [(message.code, str(message)) for message in messages]
    [('short', 'The record has 2 years.')]
    """
    messages: list[Message] = []
    token = _collecting.set(messages)
    try:
        try:
            yield messages
        finally:
            _collecting.reset(token)
    except BaseException:
        warn(*messages)
        raise


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put a gauge's name in front of the errors and warnings of code that knows only arrays."""

    def named(message: Message) -> Message:
        prefix = subject.replace("{", "{{").replace("}", "}}")
        template = f"{prefix}: {message.template}"
        return replace(message, template=template, gauge=message.gauge or subject)

    with collected_messages() as messages:
        try:
            yield
        except SurgeError as error:
            raise SurgeError(named(error.message)) from None
        finally:
            messages[:] = map(named, messages)
    warn(*messages)
