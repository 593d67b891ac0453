"""Where phone notices go."""

from urllib.parse import urlsplit

from msgspec import Struct

from arkusz.language import _
from arkusz.model.notices import Topic


class WebhookSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """Whoever has the `url` can read the notices, so no message and no repr repeats it."""

    url: str | None = None
    topics: tuple[Topic, ...] = (Topic.FILL, Topic.ALERT, Topic.LINK, Topic.UNKNOWN)

    def __post_init__(self) -> None:
        if self.url is not None and not _is_web_address(self.url):
            raise ValueError(_("url is an address that starts with http:// or https://, and has no spaces"))

    def __repr__(self) -> str:
        return f"WebhookSettings(url={self.url and '...'}, topics={self.topics})"


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        located = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return located and parts.scheme in ("http", "https") and url.isprintable() and " " not in url
