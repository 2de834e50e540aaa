import pytest

from monitor.errors import UserError
from monitor.settings.web_config import read_web_config
from tests.web_configs import hashed

TLS = "tls_server_config:\n  cert_file: a.crt\n  key_file: keys/a.key\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "web.yml").write_text(content)
        return read_web_config(tmp_path / "web.yml")

    return read


def test_paths_start_at_the_files_folder(read, tmp_path):
    assert read(TLS).tls_server_config.files == [tmp_path / "a.crt", tmp_path / "keys/a.key"]


@pytest.mark.parametrize("content", ["", "tls_server_config:\nbasic_auth_users:\n", "tls_server_config: {}"])
def test_empty_sections_mean_plain_http_for_everyone(read, content):
    config = read(content)
    assert (config.tls_server_config, config.requires_sign_in) == (None, False)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("rate_limit: {burst: 20}", "line 1: rate_limit: unknown key. Of Prometheus's keys here, relmon"),
        ("basic_auth_user:", "line 1: basic_auth_user: unknown key"),
        (TLS + "  curve_preferences: [X25519]", "line 4: tls_server_config.curve_preferences: unknown key"),
        (TLS + "  client_auth_type: RequireAnyClientCert", "or 'RequireAndVerifyClientCert'"),
        (TLS + "  client_auth_type: RequireAndVerifyClientCert", "one of client_ca_file and client_ca"),
        (TLS + "  client_ca_file: ca.crt", "a client CA needs a client_auth_type"),
        (TLS + "  client_allowed_sans: [a]", "needs the client_auth_type RequireAndVerifyClientCert"),
        (TLS + "  min_version: TLS10", "give 'TLS12' or 'TLS13'"),
        (TLS + "  min_version: TLS13\n  max_version: TLS12", "min_version is above max_version"),
        (TLS + "  cipher_suites: [TLS_RSA_WITH_RC4_128_SHA]", "does not support this suite"),
        (TLS + "  key: secret", "give exactly one of key_file and key"),
        ("tls_server_config: {key_file: a}", "give exactly one of cert_file and cert"),
        ("http_server_config: {http2: true}", "does not support HTTP/2"),
        ("http_server_config: {headers: {Server: x}}", "'Server' cannot be set"),
        ("http_server_config: {headers: {X-Frame-Options: maybe}}", "is not a value for X-Frame-Options"),
        ('http_server_config: {headers: {X-XSS-Protection: "1\\nA: b"}}', "is not a value"),
        ("basic_auth_users:\n  alice: secret", "line 2: basic_auth_users.alice: this is not a bcrypt hash"),
        (f"basic_auth_users:\n  alice: {hashed()[:-1]}", "this is not a bcrypt hash"),
        ("basic_auth_users:\n  alice:", "line 2: basic_auth_users.alice"),
        ("basic_auth_users: [alice]", "give keys with values here"),
    ],
    ids=lambda value: "" if "\n" in value or "{" in value else value[-25:],
)
def test_what_cannot_be_honoured_is_refused_without_repeating_a_secret(read, tmp_path, content, expected):
    with pytest.raises(UserError) as refusal:
        read(content)
    assert expected in str(refusal.value)
    assert "secret" not in str(refusal.value).replace(str(tmp_path), "")
