"""The settings as a flat list of keys, for suggestions and the reference."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from monitor.settings.schema import Settings

Schema = dict[str, Any]


class Key(NamedTuple):
    path: tuple[str, ...]
    description: str
    default: Any


def all_keys() -> list[Key]:
    schema = Settings.model_json_schema()
    return list({key.path: key for key in _keys_of(schema, schema["$defs"], ())}.values())


def _keys_of(schema: Schema, definitions: dict[str, Schema], parents: tuple[str, ...]) -> Iterator[Key]:
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for name, child in schema.get("properties", {}).items():
        yield Key((*parents, name), child.get("description", ""), child.get("default"))
        yield from _keys_of(child, definitions, (*parents, name))
    items = [schema["items"]] if "items" in schema else []
    for variant in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *items):
        yield from _keys_of(variant, definitions, parents)
