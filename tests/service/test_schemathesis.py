"""Schemathesis finds no 500, no NaN and no answer that the OpenAPI document does not describe.

SCHEMATHESIS_EXAMPLES and SCHEMATHESIS_SEED give a longer run, or another.
"""

import json
import os

import hypothesis
import pytest
import schemathesis
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.service.running import PATIENCE_S
from tests.service.test_openapi import DOCUMENT, OPERATIONS

EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", "6"))
SEED = int(os.environ.get("SCHEMATHESIS_SEED", "1"))
CHECKS = [status_code_conformance, content_type_conformance, response_schema_conformance]
SCHEMA = schemathesis.openapi.from_dict(DOCUMENT)


@pytest.mark.parametrize("mode", schemathesis.GenerationMode, ids=lambda mode: mode.value)
@pytest.mark.parametrize(("method", "path", "operation"), OPERATIONS)
def test_generated_requests(service, method, path, operation, mode):
    bodies = operation.get("requestBody", {}).get("content", {})
    if mode.value == "negative" and not ("parameters" in operation or "application/json" in bodies):
        pytest.skip("It takes no input, or any bytes, so nothing breaks its schema.")

    @hypothesis.seed(SEED)
    @hypothesis.settings(
        max_examples=EXAMPLES,
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(SCHEMA[path][method].as_strategy(generation_mode=mode))
    def answers_as_documented(case):
        response = case.call(base_url=str(service.base_url), timeout=PATIENCE_S)
        assert response.status_code < 500, response.text
        if "json" in response.headers["content-type"][0]:
            json.loads(response.content, parse_constant=pytest.fail)
        case.validate_response(response, checks=CHECKS)

    answers_as_documented()
