"""Where the dashboard is, as a browser sees it."""

from urllib.parse import quote

from starlette.requests import Request

DASHBOARD = "/dashboard"


def prefix_of(request: Request) -> str:
    """The path under which a proxy serves this service, such as /cutline. Usually empty."""
    prefix: str = request.scope.get("root_path", "")
    return quote(prefix.rstrip("/"))
