"""JSON answers."""

import json
from collections.abc import Mapping

from starlette.responses import Response


def reply(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """In ASCII, since a file's or a device's name may not be valid Unicode."""
    return Response(json.dumps(content), status, headers, "application/json")


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    return reply({"error": message}, status, headers)
