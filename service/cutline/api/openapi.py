"""Completes the OpenAPI document: keys, errors, and the bodies that routes read for themselves."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, TypeAdapter

from cutline.api import problems

_REFERENCE = "#/components/schemas/{model}"
_ERRORS = {
    400: "The body was cut short.",
    401: "The key is missing, unknown, expired or revoked.",
    403: "The key may not do this.",
    404: "There is no such scorecard or record.",
    408: "The body stopped arriving.",
    409: "What is stored does not allow it.",
    413: "The body is too large.",
    415: "The body's format or encoding is not supported.",
    422: "The input is wrong. `detail` names the cause and the place.",
    429: "Too much work is in hand. Try again after Retry-After seconds.",
    503: "The database is unavailable. Try again after Retry-After seconds.",
}


def json_body(shape: Any, **examples: object) -> dict[str, Any]:
    schema = TypeAdapter(shape).json_schema(ref_template=_REFERENCE)
    shown = {name: {"value": value} for name, value in examples.items()}
    return {
        "required": True,
        "content": {"application/json": {"schema": schema, "examples": shown}},
    }


def file_body(*more: str) -> dict[str, Any]:
    file = {"type": "string", "format": "binary", "description": "CSV, xlsx, Parquet or SAS."}
    form = {
        "type": "object",
        "properties": dict.fromkeys(["file", *more], file),
        "required": ["file"],
    }
    kinds = {"multipart/form-data": {"schema": form}, "application/octet-stream": {"schema": file}}
    return {"required": True, "content": kinds}


def json_or_file_body(shape: Any, **examples: object) -> dict[str, Any]:
    body = json_body(shape, **examples)
    body["content"] |= file_body()["content"]
    return body


def query_parameters(*models: type[BaseModel]) -> list[dict[str, Any]]:
    parameters = []
    for model in models:
        schema = model.model_json_schema()
        for name, field in schema["properties"].items():
            parameter = {"name": name, "in": "query", "required": False, "schema": field}
            parameters.append(parameter | {"description": field.get("description", "")})
    return parameters


def complete(document: dict[str, Any]) -> dict[str, Any]:
    components = document.setdefault("components", {})
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    schemas = components.setdefault("schemas", {})
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    schemas["Problem"] = problems.Problem.model_json_schema()

    for operation in _operations(document):
        errors = list(operation.pop("x-errors", ()))
        if role := operation.get("x-role"):
            operation["security"] = [{"key": []}]
            operation["description"] = f"{operation.get('description', '')}\n\nRole: `{role}`."
            errors += [401, 403, 422, 503]
        for content in operation.get("requestBody", {}).get("content", {}).values():
            errors += [400, 408, 413, 415]
            for name, schema in content["schema"].pop("$defs", {}).items():
                schemas.setdefault(name, schema)
        problem = {problems.MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="Problem")}}}
        for status in sorted(errors):
            operation["responses"][str(status)] = {
                "description": _ERRORS[status],
                "content": problem,
            }
    return document


def _operations(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for methods in document["paths"].values():
        yield from methods.values()
