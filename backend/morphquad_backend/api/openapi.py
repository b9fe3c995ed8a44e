"""Prints the OpenAPI document, with the viewer socket's messages among its schemas."""

import json
from typing import Any

from morphquad_backend.api.app import create_api
from morphquad_backend.models.vehicles import LiveMessage


def openapi_document() -> dict[str, Any]:
    document = create_api().openapi()
    live = LiveMessage.model_json_schema(
        mode="serialization", ref_template="#/components/schemas/{model}"
    )
    components = document["components"]
    components["schemas"] = live.pop("$defs") | components["schemas"] | {"LiveMessage": live}
    return document


if __name__ == "__main__":
    print(json.dumps(openapi_document(), indent=2))
