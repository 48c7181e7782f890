"""The pieces that the schemas are put together from."""

from typing import Any

Schema = dict[str, Any]
Keys = dict[str, Schema]


def typed(name: str, description: str, **limits: Any) -> Schema:
    return {"description": description, "type": name, **limits}


def text(description: str) -> Schema:
    return typed("string", description)


def flag(description: str) -> Schema:
    return typed("boolean", description)


def number(description: str) -> Schema:
    return typed("number", description)


def positive(description: str) -> Schema:
    return typed("number", description, exclusiveMinimum=0)


def between(description: str, least: float, most: float) -> Schema:
    return typed("number", description, minimum=least, maximum=most)


def whole(description: str, least: int = 0, most: int = 2**32 - 1) -> Schema:
    return typed("integer", description, minimum=least, maximum=most)


def word(description: str) -> Schema:
    return whole(description, 0, 65535)


def value(description: str) -> Schema:
    return {"description": description, "type": ["number", "boolean"]}


def time(description: str) -> Schema:
    return typed("string", description, pattern=r"[\d.]\s*[A-Za-zµμ]+\s*$", examples=["250 ms", "2 s"])


def percent(description: str) -> Schema:
    return typed("string", description, pattern=r"[\d.]\s*%\s*$", examples=["0.5 %"])


def choice(description: str, *choices: str | float) -> Schema:
    return {"description": description, "enum": list(choices)}


def suggested(description: str, *examples: str) -> Schema:
    return typed("string", description, examples=list(examples))


def pair(description: str, of: str = "number") -> Schema:
    return typed("array", description, items={"type": of}, minItems=2, maxItems=2)


def listed(description: str, item: Schema) -> Schema:
    return typed("array", description, items=item)


def texts(description: str) -> Schema:
    return listed(description, {"type": "string"})


def one_or_more(description: str) -> Schema:
    return {"description": description, "type": ["string", "array"], "items": {"type": "string"}}


def named(description: str, each: Schema) -> Schema:
    """A table whose keys the user chooses."""
    return typed("object", description, additionalProperties=each)


def table(description: str, required: Keys | None = None, /, **optional: Schema) -> Schema:
    needs = {"required": list(required)} if required else {}
    return typed("object", description, **needs, additionalProperties=False, properties=(required or {}) | optional)


def variant(key: str, name: str, description: str, required: Keys, /, **optional: Schema) -> Schema:
    """The shape that a table has when its `key` is `name`."""
    return table(description, {key: choice(description, name), **required}, **optional)


def any_of(*shapes: Schema) -> Schema:
    return {"anyOf": list(shapes)}


def document(title: str, description: str, required: Keys, /, **optional: Schema) -> Schema:
    body = table(description, {"format": choice("The version of the file's format.", 1), **required}, **optional)
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": title, **body}
