"""Where alerts go."""

import base64
import binascii
from typing import Annotated, Self

from pydantic import model_validator

from service.config.base import Address, Definition, Text, Texts, checked_by, refuse


def signing_key(secret: str) -> bytes:
    """Standard Webhooks writes a key as whsec_ and its base64."""
    encoded = secret.removeprefix("whsec_")
    try:
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except (binascii.Error, ValueError):
        key = b""
    if len(key) < 16:
        raise ValueError("use whsec_ and the base64 of 24 to 64 random bytes (openssl rand -base64 32)")
    return key


def _check_secret(secret: str) -> None:
    if "${" not in secret:
        signing_key(secret)


class TargetDefinition(Definition):
    """With no `rules`, it gets the alerts of all."""

    webhook: Address | None = None
    secret: Annotated[str, checked_by(_check_secret)] | None = None
    apprise: Text | None = None
    rules: Texts = []

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.only_with(self.kind, {"secret": ("webhook",)})
        if self.webhook and not self.secret:
            refuse("secret", "this is required with webhook, to sign its messages")
        return self

    @property
    def kind(self) -> str:
        """The key that says how alerts reach it."""
        return self.one_of("webhook", "apprise")
