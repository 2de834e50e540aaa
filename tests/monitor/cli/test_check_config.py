import pytest

from monitor.cli.daemon_commands import check_config
from monitor.errors import UserError
from tests.web_configs import USER, Authority, hashed, write_web_config


@pytest.fixture
def warnings(tmp_path, capsys):
    def warnings(content, **flags):
        (tmp_path / "relmon.yaml").write_text(content)
        check_config(tmp_path / "relmon.yaml", **flags)
        return capsys.readouterr().err

    return warnings


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("targets:\n#  - acme/widget\n", "has no targets"),
        (
            "targets: [acme/widget, {repo: ACME/Widget, bugs: {labels: [crash]}}]",
            "acme/widget is named twice, with different bugs. Only its first entry counts.",
        ),
        ("targets: [a/b]\npushgateway: {url: 'http://127.0.0.1:1', token_file: gone}", "gone does not exist"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(warnings, content, expected):
    (line,) = warnings(content).splitlines()
    assert line.startswith("Warning: ")
    assert expected in line


def test_a_repository_named_twice_with_the_same_rules_is_no_matter(warnings):
    assert warnings("targets: [acme/widget, {repo: ACME/Widget, timezone: UTC}]") == ""


def test_the_web_configuration_is_checked_whether_the_file_or_the_flag_names_it(warnings, tmp_path):
    (tmp_path / "web.yml").write_text("rate_limit: {burst: 1}")
    with pytest.raises(UserError, match="line 1: rate_limit: unknown key"):
        warnings("web: {config_file: web.yml}")
    with pytest.raises(UserError, match="line 1: rate_limit: unknown key"):
        warnings("", web_config_file=tmp_path / "web.yml")


def test_a_web_configuration_can_be_checked_by_itself(tmp_path, capsys):
    tls = Authority(tmp_path).server_files()
    check_config(write_web_config(tmp_path, tls_server_config=tls, basic_auth_users={USER: hashed()}))
    assert "valid web configuration: 1 user, and TLS is on" in " ".join(capsys.readouterr().out.split())
    with pytest.raises(UserError, match="not a bcrypt hash"):
        check_config(write_web_config(tmp_path, basic_auth_users={USER: "plain"}))
    with pytest.raises(UserError, match=r"Cannot read .*gone\.key"):
        check_config(write_web_config(tmp_path, tls_server_config=tls | {"key_file": "gone.key"}))
