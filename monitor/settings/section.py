"""The base of every group of settings."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationInfo,
    model_validator,
)


def beside_settings_file(path: Path, info: ValidationInfo) -> Path:
    return ((info.context or {}).get("folder", Path()) / path.expanduser()).absolute()


LocalPath = Annotated[Path, AfterValidator(beside_settings_file)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, given: Any) -> Any:
        """A section whose keys are all commented out is empty in YAML, and no mistake."""
        if not isinstance(given, dict):
            return given
        with_default = {name for name, field in cls.model_fields.items() if field.default is not None}
        return {key: value for key, value in given.items() if value is not None or key not in with_default}

    def overlaid(self, top: "Section") -> Self:
        """A copy with the keys that `top` sets. Sections merge key by key, but a window is one choice."""
        changes = {}
        for key in top.model_fields_set:
            own, given = getattr(self, key), getattr(top, key)
            merges = isinstance(own, Section) and isinstance(given, Section) and key != "window"
            changes[key] = own.overlaid(given) if merges else given
        return self.model_copy(update=changes)

    def changed(self, section: str, **values: Any) -> Self:
        """A copy with those keys of one section replaced by values that are known to be valid."""
        return self.model_copy(update={section: getattr(self, section).model_copy(update=values)})
