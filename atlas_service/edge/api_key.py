"""The optional API key."""

import hashlib
import hmac

from pydantic import SecretStr
from starlette.types import ASGIApp, Receive, Scope, Send

from atlas_service.edge.prefix import route_path
from atlas_service.problems import ProblemError

_OPEN_PATHS = frozenset({"/", "/healthz", "/readyz", "/docs", "/docs/", "/openapi.json"})
_OPEN_FOLDERS = ("/docs/assets/", "/explorer/")


def is_open(path: str) -> bool:
    """Whether `path` needs no key. Only what is listed is open, so a new route is closed."""
    return path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS)


class RequireKey:
    """Refuses a request that lacks the key, before any of its body is read."""

    def __init__(self, app: ASGIApp, key: SecretStr) -> None:
        self._app = app
        self._digest = _digest(key.get_secret_value().encode())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or is_open(route_path(scope)) or self._has_key(scope):
            await self._app(scope, receive, send)
            return
        refusal = ProblemError(
            401,
            "unauthorized",
            "An API key is needed",
            "The API key is missing or wrong. Ask the service's operator for it, and send it in "
            "the header X-API-Key, or as Authorization: Bearer KEY.",
            headers={"WWW-Authenticate": "Bearer"},
        )
        await refusal.response()(scope, receive, send)

    def _has_key(self, scope: Scope) -> bool:
        headers = dict(scope["headers"])
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        offers = (headers.get(b"x-api-key"), token if scheme.lower() == b"bearer" else None)
        return any(hmac.compare_digest(_digest(offer), self._digest) for offer in offers if offer)


def _digest(key: bytes) -> bytes:
    """Digests are compared, so that the time taken does not tell even the key's length."""
    return hashlib.sha256(key.strip()).digest()
