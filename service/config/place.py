"""What `places` declares, and how it becomes the library's values."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from calendars.model import DeclaredPlace, PlaceError, check_declared
from service.config.base import Definition, Text, Texts, refuse
from service.errors import DefinitionError


class PlaceDefinition(Definition):
    """One entry under `places`. Its name is any text that a LOCATION can hold."""

    aliases: Texts = []
    parts: Texts = []
    seats: int | None = Field(default=None, ge=0)
    offer: bool = True
    ignore: bool = False

    @model_validator(mode="after")
    def _no_place_has_no_parts(self) -> Self:
        if self.ignore and self.parts:
            refuse("parts", "this cannot go with ignore, since what is no place has no parts")
        return self

    def declared(self, name: str) -> DeclaredPlace:
        """The library's value for it."""
        return DeclaredPlace(name, tuple(self.aliases), tuple(self.parts), self.seats, self.offer, self.ignore)


def declared_places(definitions: Mapping[str, PlaceDefinition]) -> tuple[DeclaredPlace, ...]:
    """Raises `DefinitionError`, with the path (name, key), if the definitions contradict each other."""
    declared = tuple(definition.declared(name) for name, definition in definitions.items())
    try:
        check_declared(declared)
    except PlaceError as error:
        path = (error.name, error.field) if error.field else (error.name,)
        raise DefinitionError(str(error), path) from None
    return declared


def _consistent(definitions: dict[str, PlaceDefinition]) -> dict[str, PlaceDefinition]:
    try:
        declared_places(definitions)
    except DefinitionError as error:
        refuse(error.path, error.message)
    return definitions


PlaceDefinitions = Annotated[dict[Text, PlaceDefinition], AfterValidator(_consistent)]
