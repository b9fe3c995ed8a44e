"""Sends Schemathesis's cases to a server, and holds each answer to the API's description."""

import json
import re
from urllib.parse import quote, urlencode

import httpx
import schemathesis
from jsonschema import Draft202012Validator
from schemathesis.checks import not_a_server_error
from schemathesis.core import NotSet
from schemathesis.errors import FailureGroup, InvalidSchema
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from fuzz.campaign import PATIENCE_S

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


class Caller:
    def __init__(self, station):
        self._station = station
        self._document = station.get("/openapi.json")
        schema = schemathesis.openapi.from_dict(station.get("/openapi.json"))
        self.operations = {
            each.definition.raw["operationId"]: each
            for each in (result.ok() for result in schema.get_all_operations())
        }
        self.succeeded = set()
        self._logged = len(station.server.log())

    def get(self, campaign, name, query=None, **path_parameters):
        case = self.operations[name].Case(path_parameters=path_parameters, query=query)
        return self.call(campaign, case)

    def call(self, campaign, case):
        """Returns the response, or None if there was none."""
        name, request = case.operation.definition.raw["operationId"], self._request(case)
        shown = f"{request.method} {request.url!s:.600} {request.content!a:.600}"
        try:
            response = self._station.http.send(request)
        except httpx.TransportError as error:
            campaign.fault(f"{name}: {error!r}", shown)
            return None
        finally:
            self._station.http.cookies.clear()
        if response.is_success:
            self.succeeded.add(name)
        campaign.outcomes[response.status_code] += 1
        assert "requests a second" not in response.text, "the rate limit hides the routes"
        for title, message in self._failures(case, response):
            campaign.fault(f"{name}: {title}", f"{shown}\n{message:.600}")
        self.read_log(campaign, shown)
        return response

    def read_log(self, campaign, after):
        """Anything but an ordinary line is a fault."""
        log = self._station.server.log()
        fresh, self._logged = log[self._logged :], len(log)
        if found := re.findall(r'File ".*", line \d+|\S+ \w+Warning', fresh):
            ours = [each for each in found if "morphquad" in each] or found
            campaign.fault(f"in the log: {ours[-1]}", f"{after}\n{fresh[-1500:]}")

    def _failures(self, case, response):
        for check in CHECKS:
            try:
                case.validate_response(response, checks=[check])
            except FailureGroup as group:
                yield from ((failure.title, failure.message) for failure in group.exceptions)
            except InvalidSchema:
                # Schemathesis 4.32 cannot check a response whose schema has `prefixItems`.
                answers = self._document["paths"][case.path][case.method.lower()]["responses"]
                schema = answers[str(response.status_code)]["content"]["application/json"]["schema"]
                validator = Draft202012Validator(
                    schema | {"components": self._document["components"]}
                )
                for error in validator.iter_errors(response.json()):
                    yield "Response violates schema", f"{error.json_path}: {error.message}"

    def _request(self, case):
        """Made here, because Schemathesis cannot send a lone surrogate."""
        # A part of the path that is empty, or only dots, would name another route.
        escaped = {
            key: quote(str(value), safe="%", errors="surrogatepass").replace(".", "%2E") or "+"
            for key, value in (case.path_parameters or {}).items()
        }
        query = case.query if isinstance(case.query, dict) else {}
        pairs = [
            (key, each if isinstance(each, str) else json.dumps(each, default=repr))
            for key, value in query.items()
            for each in (value if isinstance(value, list) else [value])
            if each is not None
        ]
        url = f"{case.path.format(**escaped)}?{urlencode(pairs, errors='surrogatepass')}"
        body = b"" if isinstance(case.body, NotSet) else getattr(case.body, "data", case.body)
        return self._station.http.build_request(
            case.method,
            url[:60_000],
            content=body if isinstance(body, bytes) else json.dumps(body, default=repr),
            headers={"Content-Type": case.media_type or "application/json"},
            timeout=PATIENCE_S,
        )
