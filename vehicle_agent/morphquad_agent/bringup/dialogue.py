"""How a guided procedure talks to the person at the bench."""

from typing import Protocol

ROTORS = ("1 (front left)", "2 (front right)", "3 (rear right)", "4 (rear left)")


class Operator(Protocol):
    def say(self, text: str) -> None: ...

    def ask(self, question: str) -> str: ...


class Stopped(Exception):
    """The procedure cannot go on. The message says why."""


def choice(operator: Operator, question: str, answers: tuple[str, ...]) -> str:
    while (
        given := operator.ask(f"{question} [{'/'.join(answers)}]").strip().lower()
    ) not in answers:
        operator.say(f"Answer {', '.join(answers[:-1])} or {answers[-1]}.")
    return given


def agrees(operator: Operator, question: str) -> bool:
    """Ask a question until the operator answers y or n. True for y."""
    return choice(operator, question, ("y", "n")) == "y"
