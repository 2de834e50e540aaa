"""The settings as a JSON Schema and as a flat list of keys, for suggestions and the reference."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from monitor.settings.schema import Settings
from monitor.settings.values import Address, format_duration

Schema = dict[str, Any]


class Key(NamedTuple):
    path: tuple[str, ...]
    description: str
    default: Any


class _AsWritten(GenerateJsonSchema):
    """Gives defaults as a settings file spells them. A section's defaults stand with its keys."""

    def encode_default(self, dft: Any) -> Any:
        if isinstance(dft, Address):
            return str(dft)
        if isinstance(dft, tuple):
            return [self.encode_default(one) for one in dft]
        if isinstance(dft, BaseModel) or is_dataclass(dft):
            return {}
        return format_duration(dft) if isinstance(dft, timedelta) else super().encode_default(dft)


def json_schema() -> Schema:
    return {"$schema": _AsWritten.schema_dialect, **Settings.model_json_schema(schema_generator=_AsWritten)}


def all_keys() -> list[Key]:
    schema = json_schema()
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
