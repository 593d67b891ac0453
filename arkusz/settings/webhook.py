"""Where phone notices go."""

from msgspec import Struct


class WebhookSettings(Struct, frozen=True, forbid_unknown_fields=True):
    url: str | None = None
