import ssl

import pytest
import requests
from cryptography.hazmat.primitives import serialization

from monitor.errors import UserError
from tests.web_configs import Authority, write_web_config

REQUIRED = {"client_auth_type": "RequireAndVerifyClientCert", "client_ca_file": "ca.crt"}


def handshake(site, highest):
    """The version and the cipher that a client which goes no higher ends up with."""
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode, context.maximum_version = False, ssl.CERT_NONE, highest
    with context.wrap_socket(site.connect()) as connection:
        return connection.version(), connection.cipher()[0]


def test_with_tls_plain_http_gets_nothing(serve, authority):
    site = serve(tls_server_config=authority.server_files())
    assert site.status() == 200
    site.url = site.url.replace("https", "http")
    assert site.status() is None


def test_the_certificate_and_key_may_stand_in_the_file(serve, authority, tmp_path):
    inline = {key[:-5]: (tmp_path / name).read_text() for key, name in authority.server_files().items()}
    assert serve(tls_server_config=inline).status() == 200


def test_a_renewed_certificate_is_served_once_its_key_is_there_too(serve, authority, tmp_path):
    site = serve(tls_server_config=authority.server_files())
    key, old_key = tmp_path / "server.key", (tmp_path / "server.key").read_bytes()
    renewed = Authority(tmp_path, "renewed")
    renewed.server_files()
    new_key = key.read_bytes()
    key.write_bytes(old_key + b"\n")
    assert (site.status(), site.status(verify=renewed.file)) == (200, None)
    key.write_bytes(new_key)
    assert (site.status(), site.status(verify=renewed.file)) == (None, 200)


def test_a_client_needs_a_certificate_of_the_authority_with_an_allowed_name(serve, authority, tmp_path):
    names = {"client_allowed_sans": ["prometheus.test", "::1"]}
    site = serve(tls_server_config=authority.server_files() | REQUIRED | names)
    statuses = [
        site.status(cert=authority.client_file(name)) for name in ("prometheus.test", "::1", "x.test")
    ]
    assert statuses == [200, 200, 403]
    assert site.status() is None
    assert site.status(cert=Authority(tmp_path, "other").client_file("prometheus.test")) is None


def test_an_open_connection_does_not_outlast_the_trust_in_its_authority(serve, authority, tmp_path):
    tls, client = authority.server_files() | REQUIRED, authority.client_file("prometheus.test")
    site = serve(tls_server_config=tls)
    with requests.Session() as session:
        assert site.status(session=session, cert=client) == 200
        write_web_config(
            tmp_path, tls_server_config=tls | {"client_ca_file": Authority(tmp_path, "new").file}
        )
        assert site.status(session=session, cert=client) is None


def test_an_optional_certificate_is_checked_where_given_and_is_no_sign_in(serve, authority, tmp_path):
    optional = REQUIRED | {"client_auth_type": "VerifyClientCertIfGiven"}
    site = serve(tls_server_config=authority.server_files() | optional)
    assert (site.status(), site.status(cert=Authority(tmp_path, "other").client_file("x.test"))) == (
        200,
        None,
    )
    assert not site.web_config.current().config.requires_sign_in


def test_versions_and_cipher_suites_are_held_to(serve, authority):
    files = authority.server_files()
    only = {"max_version": "TLS12", "cipher_suites": ["TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256"]}
    chosen = handshake(serve(tls_server_config=files | only), ssl.TLSVersion.TLSv1_3)
    assert chosen == ("TLSv1.2", "ECDHE-ECDSA-CHACHA20-POLY1305")
    with pytest.raises(OSError):
        handshake(serve(tls_server_config=files | {"min_version": "TLS13"}), ssl.TLSVersion.TLSv1_2)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"key_file": "gone.key"}, "Cannot read .*gone.key"),
        ({"cert_file": "ca.crt"}, "are not a certificate and its key"),
        ({"key_file": "encrypted.key"}, "encrypted.key is encrypted"),
        (REQUIRED | {"client_ca_file": "server.key"}, "server.key holds no certificate"),
    ],
)
def test_a_file_that_cannot_be_used_is_named(serve, authority, tmp_path, change, expected):
    files = authority.server_files()
    key = serialization.load_pem_private_key((tmp_path / "server.key").read_bytes(), None)
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (tmp_path / "encrypted.key").write_bytes(
        key.private_bytes(*form, serialization.BestAvailableEncryption(b"x"))
    )
    with pytest.raises(UserError, match=expected):
        serve(tls_server_config=files | change)
