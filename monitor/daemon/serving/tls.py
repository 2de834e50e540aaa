"""The TLS context that a web configuration describes."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import NoReturn

from monitor.errors import UserError
from monitor.settings.web_config import OPENSSL_CIPHERS, TlsServerConfig

_VERSIONS = {"TLS12": ssl.TLSVersion.TLSv1_2, "TLS13": ssl.TLSVersion.TLSv1_3}
_VERIFY_MODES = {
    "NoClientCert": ssl.CERT_NONE,
    "VerifyClientCertIfGiven": ssl.CERT_OPTIONAL,
    "RequireAndVerifyClientCert": ssl.CERT_REQUIRED,
}


def tls_context(config: TlsServerConfig) -> ssl.SSLContext:
    """A server's context, or a `UserError` that names the file at fault."""
    for path in config.files:
        try:
            path.open("rb").close()
        except OSError as error:
            raise UserError(f"Cannot read {path}: {error.strerror}.") from None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = _VERSIONS[config.min_version]
    context.maximum_version = _VERSIONS[config.max_version]
    context.options |= ssl.OP_NO_RENEGOTIATION
    if not config.prefer_server_cipher_suites:
        context.options &= ~ssl.OP_CIPHER_SERVER_PREFERENCE
    if config.cipher_suites:
        context.set_ciphers(":".join(OPENSSL_CIPHERS[name] for name in config.cipher_suites))
    _load_identity(context, config)
    context.verify_mode = _VERIFY_MODES[config.client_auth_type]
    if context.verify_mode != ssl.CERT_NONE:
        _load_client_authorities(context, config)
    return context


def _load_identity(context: ssl.SSLContext, config: TlsServerConfig) -> None:
    names = f"{config.cert_file or 'cert'} and {config.key_file or 'key'}"

    def refuse_to_prompt() -> NoReturn:
        raise UserError(f"{config.key_file or 'The key'} is encrypted. Give a key that needs no passphrase.")

    try:
        with (
            _as_file(config.cert_file, config.cert) as certificate,
            _as_file(config.key_file, config.key.get_secret_value() if config.key else None) as key,
        ):
            context.load_cert_chain(certificate, key, refuse_to_prompt)
    except ssl.SSLError as error:
        detail = f" ({error.reason.replace('_', ' ').lower()})" if error.reason else ""
        raise UserError(f"{names} are not a certificate and its key, in PEM form{detail}.") from None
    except OSError as error:
        raise UserError(f"Cannot load {names}: {error.strerror}.") from None


def _load_client_authorities(context: ssl.SSLContext, config: TlsServerConfig) -> None:
    # As in Prometheus, an intermediate authority may be trusted without its root.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        with _as_file(config.client_ca_file, config.client_ca) as authorities:
            context.load_verify_locations(authorities)
    except OSError:
        raise UserError(f"{config.client_ca_file or 'client_ca'} holds no certificate in PEM form.") from None


@contextmanager
def _as_file(path: Path | None, text: str | None) -> Iterator[Path]:
    """Python loads keys from files only, so text stands for a moment in a file for its owner alone."""
    if path:
        yield path
        return
    with NamedTemporaryFile(buffering=0) as file:
        file.write((text or "").encode())
        yield Path(file.name)
