"""What all definitions share: strict keys, plain errors, and the kinds of value."""

import os
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NoReturn, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from calendars.time import parse_length, zone_named
from calendars.words import nearest_words
from service.errors import DefinitionError
from service.times import parse_datetime, parse_duration

_NAME = re.compile(r"\w(?:[\w .()+&-]{0,98}[\w)])?")
_NAME_HINT = "use up to 100 letters, digits, spaces and . - _ + & ( ), with a letter or digit first and last"
_VARIABLE = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")
_EXPECTED = {
    "missing": "this is required",
    "string_type": "expected text",
    "list_type": "expected a list",
    "dict_type": "expected a mapping of keys to values",
    "model_type": "expected a mapping of keys to values",
    "bool_parsing": "expected true or false",
    "int_parsing": "expected a whole number",
    "too_short": "this cannot be empty",
}


class Definition(BaseModel):
    """Something that a user defines, in config.yaml, through the API or in a form. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, str_strip_whitespace=True)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Raises `DefinitionError` with the first fault, in plain words and with the path to it."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _plain(error.errors(include_input=False)[0]) from None

    def stored(self) -> dict[str, Any]:
        """As the database keeps it: under the user's own keys, and without defaults."""
        return self.model_dump(mode="json", by_alias=True, exclude_defaults=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in keys:
                written = str(key).encode(errors="replace").decode()
                refuse(written, f"unknown key.{nearest_words(written, keys) or ' Use ' + ', '.join(keys) + '.'}")
        # `rules:` with nothing after it means none.
        return {key: value for key, value in data.items() if value is not None}

    def one_of(self, *keys: str) -> str:
        """Which of the keys is given. Exactly one must be."""
        given = [key for key in keys if getattr(self, key) is not None]
        if not given:
            raise ValueError(f"needs one of {', '.join(keys)}")
        if len(given) > 1:
            refuse(given[1], f"cannot go with {given[0]}")
        return given[0]

    def only_with(self, kind: str, allowed: Mapping[str, tuple[str, ...]]) -> None:
        """Refuses a key that does not fit this `kind`. `allowed` has the kinds that each key goes with."""
        given = self.stored()
        for key, kinds in allowed.items():
            if key in given and kind not in kinds:
                refuse(key, f"goes only with {' or '.join(kinds)}")


def refuse(key: str | tuple[str | int, ...], message: str) -> NoReturn:
    """Fails a validation, and names the key at fault."""
    raise PydanticCustomError(
        "definition", "{message}", {"path": (key,) if isinstance(key, str) else key, "message": message}
    )


def _plain(error: ErrorDetails) -> DefinitionError:
    path = tuple(part for part in error["loc"] if part != "[key]")
    if error["type"] == "definition":
        return DefinitionError(error["ctx"]["message"], (*path, *error["ctx"]["path"]))
    own_words = error["msg"].removeprefix("Value error, ").replace("Input should be", "use")
    return DefinitionError(_EXPECTED.get(error["type"], own_words), path)


def checked_by(check: Callable[[str], object]) -> AfterValidator:
    """Keep the text as it was written, once `check` accepts it."""

    def validate(text: str) -> str:
        check(text)
        return text

    return AfterValidator(validate)


def is_name(name: str) -> bool:
    """Whether a calendar, a rule or the like may be called so."""
    return bool(_NAME.fullmatch(_marks_as_letters(name)))


def name_like(text: str) -> str:
    """The nearest name, or nothing."""
    text = unicodedata.normalize("NFC", text)[:90]
    kept = "".join(letter if is_name(f"a{letter}a") else "-" for letter in text)
    return re.sub(r"-+", "-", kept).lstrip(" .()+&-").rstrip(" .(+&-")


def _marks_as_letters(text: str) -> str:
    """Hindi, Thai and many more write vowels as combining marks, which \\w leaves out."""
    return "".join("a" if unicodedata.category(letter).startswith("M") else letter for letter in text)


def _check_name(name: str) -> None:
    if not is_name(name):
        raise ValueError(f"{name[:120]!r} is not a name: {_NAME_HINT}")


def require_name(name: str) -> None:
    """Raises `DefinitionError` for what is no name."""
    if not is_name(name):
        raise DefinitionError(_NAME_HINT, ("name",))


def _check_text(text: str) -> None:
    if re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text):
        raise ValueError("text cannot hold control characters")


def _check_positive(text: str) -> None:
    if not parse_duration(text):
        raise ValueError("this must be longer than 0")


def _zone(name: str) -> str:
    return zone_named(name).name


def _check_address(address: str) -> None:
    if _VARIABLE.search(address):
        return
    try:
        parts = urlsplit(address)
        valid = parts.scheme in ("http", "https", "webcal", "webcals") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise ValueError("the address must begin with https://, http:// or webcal:// and name a host")


def listed(value: object) -> object:
    """Lets a user write one value in the place of a list."""
    return value if isinstance(value, list) else [value]


def from_environment(text: str) -> str:
    """Fill in ${NAME}. Only for values from config.yaml: the API must not be able to read the environment."""

    def value(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise DefinitionError(f"the environment variable {match[1]} is not set")
        return os.environ[match[1]]

    return _VARIABLE.sub(value, text)


Name = Annotated[str, checked_by(_check_name)]
Text = Annotated[str, checked_by(_check_text)]
Texts = Annotated[list[Text], BeforeValidator(listed)]
ZoneName = Annotated[str, AfterValidator(_zone)]
Address = Annotated[Text, checked_by(_check_address)]
Moment = Annotated[str, checked_by(parse_datetime)]
Duration = Annotated[str, checked_by(parse_duration)]
PositiveDuration = Annotated[str, checked_by(_check_positive)]
SignedDuration = Annotated[str, checked_by(parse_length)]
