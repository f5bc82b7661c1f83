"""How every layer says no: a cause that can be shown in either language, and where it lies."""

from collections.abc import Sequence
from dataclasses import dataclass

MAX_PROBLEMS = 1000
OWN_TRANSLATION = "%(en)s"


class Message(str):
    """English text that remembers its template, so that a page can translate it."""

    template: str
    values: dict[str, object]


def msg(template: str, /, **values: object) -> Message:
    """Mark text for translation. Placeholders are written `%(name)s`, and a per cent sign `%%`."""
    message = Message(template % values)
    message.template = template
    message.values = values
    return message


def in_both(en: str, zh: str) -> Message:
    """Words that bring their own translation, as a catalogue's labels do."""
    return msg(OWN_TRANSLATION, en=en, zh=zh)


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault. `row` is numbered as a spreadsheet numbers it; `column` is a header or a form's field."""

    message: str
    row: int | None = None
    column: str | None = None

    def describe(self) -> str:
        if self.row is not None and self.column is not None:
            return msg(
                "row %(row)s, %(column)s: %(cause)s", row=self.row, column=self.column, cause=self.message
            )
        if self.row is not None:
            return msg("row %(row)s: %(cause)s", row=self.row, cause=self.message)
        if self.column is not None:
            return msg("%(column)s: %(cause)s", column=self.column, cause=self.message)
        return self.message

    def as_json(self) -> dict[str, object]:
        return {"row": self.row, "column": self.column, "message": str(self.message)}


class Refusal(ValueError):
    """The input cannot be used, and nothing was changed."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.problems = list(problems[:MAX_PROBLEMS])

    @classmethod
    def of(cls, problems: Sequence[Problem]) -> "Refusal":
        """A refusal whose message is its first problem."""
        return cls(problems[0].describe(), problems)

    @classmethod
    def at(cls, column: str, message: str) -> "Refusal":
        """A refusal of one field."""
        return cls.of([Problem(message, column=column)])

    @property
    def cause(self) -> str:
        """The message without its row and column, for where the place is already shown."""
        return self.problems[0].message if self.problems else self.message

    def as_json(self) -> dict[str, object]:
        return {"error": str(self.message), "problems": [problem.as_json() for problem in self.problems]}


class NotFound(Refusal):
    """No such thing is stored."""


class Forbidden(Refusal):
    """The caller's role does not allow this."""


class Conflict(Refusal):
    """Someone else changed the thing first, or its name is taken."""


class TooLarge(Refusal):
    """An upload is past its limit."""


class Throttled(Refusal):
    """Too many attempts. Another is heard after `wait_s`."""

    def __init__(self, message: str, wait_s: int) -> None:
        super().__init__(message)
        self.wait_s = wait_s


class Unavailable(Refusal):
    """The store cannot be reached or written just now. The same request may work later."""
