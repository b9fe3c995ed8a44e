"""Any message is refused with a ValueError, or is one that can be passed on unchanged."""

import json
from functools import partial

import pytest

from fuzz.campaign import Campaign
from fuzz.extremes import Extremes
from fuzz.mutations import damaged, spoiled
from morphquad_agent.protocol.messages import FROM_AGENT, FROM_SERVER, Batch, FlightClosed


def decode(decoder, text):
    try:
        message = decoder.validate_json(text)
    except ValueError:
        return "refused"
    # The server relays what it has accepted. Only a summary is mended first, by the archive.
    if not isinstance(message, FlightClosed):
        written = message.model_dump_json()
        assert decoder.validate_json(written).model_dump_json() == written
    return "accepted"


def decode_batch(content):
    try:
        batch = Batch.decode(content)
    except ValueError:
        return "refused"
    assert batch.encode() == content
    return "accepted"


@pytest.mark.parametrize("sender", ["agent", "server"])
def test_messages(sender):
    decoder = FROM_AGENT if sender == "agent" else FROM_SERVER
    schema = decoder.json_schema()
    kinds = [(tag, ref.split("/")[-1]) for tag, ref in schema["discriminator"]["mapping"].items()]
    with Campaign(f"messages from the {sender}") as campaign:
        for random in campaign.randoms(1500):
            tag, name = random.choice(kinds)
            data = Extremes(schema, random, random.choice((0.02, 0.3))).new(name) | {"type": tag}
            text = json.dumps(spoiled(data, random) if random.random() < 0.3 else data).encode()
            text = damaged(text, random) if random.random() < 0.3 else text
            campaign.attempt(partial(decode, decoder), text)
    assert campaign.outcomes.keys() == {"refused", "accepted"}


def test_batches():
    with Campaign("batches") as campaign:
        for random in campaign.randoms(200):
            campaign.attempt(decode_batch, random.randbytes(random.randrange(64)))
    assert campaign.outcomes.keys() == {"refused", "accepted"}
