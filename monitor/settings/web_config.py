"""Prometheus's web configuration file, as far as relmon can honour it. Whatever it cannot is refused."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from monitor.settings.loader import read_sections
from monitor.settings.schema import Settings
from monitor.settings.section import LocalPath, Section
from monitor.settings.yaml_file import read_yaml

# The last character of the salt holds only two of its six bits.
_BCRYPT_HASH = re.compile(r"\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{21}[.Oeu][./A-Za-z0-9]{31}")
_HEADER_VALUES = {
    "Content-Security-Policy": "[ -~]+",
    "Strict-Transport-Security": "[ -~]+",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "deny|sameorigin",
    "X-XSS-Protection": "[ -~]+",
}
OPENSSL_CIPHERS = {
    f"TLS_ECDHE_{key}_WITH_{standard_name}": f"ECDHE-{key}-{openssl_name}"
    for key in ("ECDSA", "RSA")
    for standard_name, openssl_name in {
        "AES_128_GCM_SHA256": "AES128-GCM-SHA256",
        "AES_256_GCM_SHA384": "AES256-GCM-SHA384",
        "CHACHA20_POLY1305_SHA256": "CHACHA20-POLY1305",
        "AES_128_CBC_SHA": "AES128-SHA",
        "AES_256_CBC_SHA": "AES256-SHA",
    }.items()
}


def _check_hash(text: SecretStr) -> SecretStr:
    if not _BCRYPT_HASH.fullmatch(text.get_secret_value()):
        raise ValueError("this is not a bcrypt hash: `htpasswd -nBC 10 USER` makes one of a password")
    return text


def _check_cipher(name: str) -> str:
    if name not in OPENSSL_CIPHERS:
        raise ValueError(f"relmon does not support this suite. It supports {', '.join(OPENSSL_CIPHERS)}")
    return name


class TlsServerConfig(Section):
    cert: str | None = None
    cert_file: LocalPath | None = None
    key: SecretStr | None = None
    key_file: LocalPath | None = None
    client_auth_type: Literal["NoClientCert", "VerifyClientCertIfGiven", "RequireAndVerifyClientCert"] = (
        "NoClientCert"
    )
    client_ca: str | None = None
    client_ca_file: LocalPath | None = None
    client_allowed_sans: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    min_version: Literal["TLS12", "TLS13"] = "TLS12"
    max_version: Literal["TLS12", "TLS13"] = "TLS13"
    cipher_suites: tuple[Annotated[str, AfterValidator(_check_cipher)], ...] = ()
    prefer_server_cipher_suites: bool = True

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        asks_clients = self.client_auth_type != "NoClientCert"
        for key, is_needed in (("cert", True), ("key", True), ("client_ca", asks_clients)):
            given = bool(getattr(self, key)) + bool(getattr(self, f"{key}_file"))
            if is_needed and given != 1:
                raise ValueError(f"give exactly one of {key}_file and {key}")
            if given and not is_needed:
                raise ValueError("a client CA needs a client_auth_type, such as RequireAndVerifyClientCert")
        if self.client_allowed_sans and self.client_auth_type != "RequireAndVerifyClientCert":
            raise ValueError("client_allowed_sans needs the client_auth_type RequireAndVerifyClientCert")
        if self.min_version > self.max_version:
            raise ValueError("min_version is above max_version")
        return self

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.cert_file, self.key_file, self.client_ca_file) if path]


class HttpServerConfig(Section):
    http2: bool = False
    headers: dict[str, str] = Field(default_factory=dict)

    @field_validator("http2")
    @classmethod
    def _is_off(cls, wanted: bool) -> bool:
        if wanted:
            raise ValueError("relmon does not support HTTP/2: give false, or leave this key out")
        return wanted

    @field_validator("headers")
    @classmethod
    def _are_known(cls, headers: dict[str, str]) -> dict[str, str]:
        for name, value in headers.items():
            if name not in _HEADER_VALUES:
                raise ValueError(f"{name!r} cannot be set. These can: {', '.join(_HEADER_VALUES)}")
            if not re.fullmatch(_HEADER_VALUES[name], value.strip(), re.IGNORECASE | re.ASCII):
                raise ValueError(f"{value!r} is not a value for {name}")
        return {name: value.strip() for name, value in headers.items()}


class WebConfig(Section):
    tls_server_config: TlsServerConfig | None = None
    http_server_config: HttpServerConfig = HttpServerConfig()
    basic_auth_users: dict[str, Annotated[SecretStr, AfterValidator(_check_hash)]] = Field(
        default_factory=dict
    )

    @field_validator("tls_server_config", mode="before")
    @classmethod
    def _empty_means_no_tls(cls, given: object) -> object:
        return None if given == {} else given

    @property
    def requires_certificate(self) -> bool:
        tls = self.tls_server_config
        return tls is not None and tls.client_auth_type == "RequireAndVerifyClientCert"

    @property
    def allowed_client_names(self) -> tuple[str, ...]:
        """Empty where any verified certificate will do."""
        return (self.tls_server_config.client_allowed_sans if self.tls_server_config else None) or ()

    @property
    def requires_sign_in(self) -> bool:
        return bool(self.basic_auth_users) or self.requires_certificate


def is_web_config(path: Path) -> bool:
    """Whether the file is meant as one: it has such keys, and none of the settings."""
    keys = read_yaml(path).values.keys()
    return bool(keys & WebConfig.model_fields.keys()) and not keys & Settings.model_fields.keys()


def read_web_config(path: Path) -> WebConfig:
    """The file's content, or a `UserError` that names each line at fault. Paths start at its folder."""
    return read_sections(path, WebConfig, _advice_on_key)


def _advice_on_key(keys: list[str | int]) -> str:
    sections: dict[str, type[Section]] = {
        "tls_server_config": TlsServerConfig,
        "http_server_config": HttpServerConfig,
    }
    section = sections[str(keys[0])] if len(keys) > 1 else WebConfig
    return f" Of Prometheus's keys here, relmon supports {', '.join(section.model_fields)}."
