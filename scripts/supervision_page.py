"""Prints docs/supervision.md, which shows the supervision table as the flight code holds it."""

from collections import defaultdict

from morphquad_agent.flight.supervision import (
    ACCEPTED,
    ENDURANCE,
    LEADS_TO,
    STATES,
    TABLE,
    Action,
    FlightState,
    Trigger,
)
from morphquad_agent.protocol.commands import COMMANDS

INTRODUCTION = """\
# States of a flight

One table in the agent decides what each command and each failsafe does in each state. This page is
generated from it by `make schema`. [Commands and failsafes](safety.md) explains the actions and the
limits. Telemetry gives the phase, which is coarser than the state.
"""
# These reach every state that they apply to, and would hide the rest of the diagram.
UNDRAWN = (Action.CUT, Action.GIVE_WAY)
GROUPS = {
    "under_way": ("transit", "flying", "paused", "jogged", "returning", "holding"),
    "coming_down": ("landing", "stranded", "blind_landing"),
}


def named(states: list[FlightState]) -> str:
    missing = [state for state in FlightState if state not in states]
    if len(missing) < 4:
        return "every state" + (f" but {named(missing)}" if missing else "")
    return ", ".join(f"`{state}`" for state in states)


def deadline(state: FlightState) -> str:
    if (seconds := STATES[state].deadline_s) is None:
        return ""
    after = "`battery_hover_s`" if seconds == ENDURANCE else f"{seconds:g} s"
    return f"After {after} it {TABLE[Trigger.DEADLINE][state].value}."


def state_rows() -> list[str]:
    return [
        f"| `{state}` | `{rule.phase}` | {rule.meaning}. | "
        f"{', '.join(f'`{command}`' for command in ACCEPTED[state])} | {deadline(state)} |"
        for state, rule in STATES.items()
    ]


def failsafe_rows() -> list[str]:
    rows = []
    for trigger, cells in TABLE.items():
        if trigger not in COMMANDS and trigger is not Trigger.DEADLINE:
            states = defaultdict(list)
            for state, action in cells.items():
                states[action].append(state)
            states.pop(Action.IGNORE)
            rows += [
                f"| `{trigger}` | {named(each)} | It {a.value}. |" for a, each in states.items()
            ]
    return rows


def diagram() -> list[str]:
    """An arrow that leaves every state of a group is drawn once, from the group."""
    labels: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for state, rule in STATES.items():
        for later in rule.then:
            labels[state, later]["done"] = None
    for trigger, cells in TABLE.items():
        label = trigger if trigger in COMMANDS else "failsafe"
        for state, action in cells.items():
            group = next((name for name, members in GROUPS.items() if state in members), None)
            shared = group and all(cells[FlightState(each)] is action for each in GROUPS[group])
            lands = group == "under_way" and action is Action.GIVE_UP
            for later in () if action in UNDRAWN else LEADS_TO.get(action, ()):
                labels[group if group and (shared or lands) else state, later][label] = None
    lines = ["```mermaid", "stateDiagram-v2"]
    for name, members in GROUPS.items():
        lines += [f"  state {name} {{", *(f"    {member}" for member in members), "  }"]
    lines += [f"  {a} --> {b}: {', '.join(words)}" for (a, b), words in labels.items()]
    return [*lines, "```"]


def page() -> str:
    lines = [
        INTRODUCTION,
        *diagram(),
        "",
        "`kill`, a crash, a tumble and a pilot's takeover lead to `disarmed`, and are not drawn.",
        "",
        "## States, commands and deadlines",
        "",
        "Any other command is refused. A listed one may still be refused with a reason of its own,",
        "such as a jog before the vehicle has stopped. A state with no deadline waits for nothing,",
        "or lasts as long as its plan or as someone else's flight.",
        "",
        "| State | Phase | Meaning | Commands | Deadline |",
        "|---|---|---|---|---|",
        *state_rows(),
        "",
        "## Failsafes",
        "",
        "Each is checked on every tick. In a state that is not listed for it, it changes nothing.",
        "",
        "| Failsafe | In | Action |",
        "|---|---|---|",
        *failsafe_rows(),
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
