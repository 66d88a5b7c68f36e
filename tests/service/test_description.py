"""Schemathesis, against the service's own description."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from daywell.service import limits
from tests.services import enrol


@pytest.mark.parametrize("role", ["wearer", "expert"])
def test_no_request_causes_a_server_error(study, url, role, monkeypatch):
    monkeypatch.setattr(limits, "BURST", 10**6)  # Or most requests would end at the door.
    headers = {"Authorization": f"Bearer {enrol(study, 'caller', role, ['ann'])}"}
    checks, statuses = [not_a_server_error, status_code_conformance, response_schema_conformance], set()
    operations = [result.ok() for result in schemathesis.openapi.from_url(f"{url}/openapi.json").get_all_operations()]
    for operation in sorted(operations, key=lambda operation: operation.path == "/logout"):
        theirs = (operation.method.upper() == "PUT") == (role == "expert") and operation.path != "/login"
        own = {"path_parameters": {"person": "ann"}} if "{person}" in operation.path else {}
        cases = [operation.as_strategy(mode, **own) for mode in schemathesis.GenerationMode if operation.body]

        @settings(
            max_examples=25 if operation.body and theirs else 3,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of(cases or [operation.as_strategy(**own)]))
        def try_out(case):
            statuses.add(case.call_and_validate(headers=headers, checks=checks).status_code)

        try_out()
    assert statuses >= {200, 204, 403, 422}
