"""Prints the OpenAPI document."""

import json

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from morphquad_backend.api import models

if __name__ == "__main__":
    found = [m for m in vars(models).values() if isinstance(m, type) and issubclass(m, BaseModel) and m.model_fields]
    _, top = models_json_schema(
        [(m, "validation" if issubclass(m, models.RequestModel) else "serialization") for m in found],
        ref_template="#/components/schemas/{model}",
    )
    info = {"title": "MorphQuad", "version": "0"}
    print(json.dumps({"openapi": "3.1.0", "info": info, "paths": {}, "components": {"schemas": top["$defs"]}}))
