"""What was taken from an input, and what had to be assumed, in words for the log and the row."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

__all__ = ["Account", "assumptions", "join_topics", "sentences", "split_topics"]

_ASSUMED = "assumed "
_TOPICS = ("raster", "origin", "unread", "time", "wind", "row")


@dataclass(eq=False)
class Account:
    """Clauses in the order they were made. A part of an account also tells the whole."""

    clauses: list[str] = field(default_factory=list)
    whole: Account | None = None

    @classmethod
    def of(cls, words: str | None) -> Account:
        return cls(words.split("; ") if words else [])

    def say(self, *clauses: str) -> None:
        for clause in clauses:
            clause = " ".join(clause.replace(";", ",").replace("|", "/").split())
            if clause not in self.clauses:
                self.clauses.append(clause)
            if self.whole:
                self.whole.say(clause)

    def assume(self, guess: str) -> None:
        """A guess that could change the rate. `guess` reads on from the word "assumed"."""
        self.say(_ASSUMED + guess)

    def part(self) -> Account:
        return Account(whole=self)

    @property
    def words(self) -> str:
        return "; ".join(self.clauses)

    @property
    def guesses(self) -> list[str]:
        return [clause for clause in self.clauses if clause.startswith(_ASSUMED)]

    @property
    def facts(self) -> str:
        return "; ".join(clause for clause in self.clauses if not clause.startswith(_ASSUMED))


def assumptions(accounts: Iterable[str | None]) -> list[str]:
    """The guesses in some accounts' words, as sentences."""
    return [f"A{guess[1:]}." for words in accounts for guess in Account.of(words).guesses]


def split_topics(inputs: str | None) -> dict[str, str]:
    """A row's field `inputs`, by topic."""
    parts = (part.partition(": ") for part in (inputs or "").split(" | "))
    return {topic: words for topic, _, words in parts if topic in _TOPICS}


def join_topics(topics: Mapping[str, str | None]) -> str | None:
    return " | ".join(f"{topic}: {topics[topic]}" for topic in _TOPICS if topics.get(topic)) or None


def sentences(name: str, account: Account) -> list[str]:
    """What was taken from an input, and then each guess."""
    return [f"{name}: {account.facts}."] * bool(account.facts) + assumptions([account.words])
