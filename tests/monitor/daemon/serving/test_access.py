import base64

import pytest

from monitor.web.router import Route, reply
from tests.web_configs import PASSWORD, USER, hashed, write_web_config

RIGHT = (USER, PASSWORD.encode())
CLOSED = (
    "/",
    "/metrics",
    "//metrics",
    "/repos/acme/secret",
    "/repos/acme/secre",
    "/api/repos",
    "/api/repos/acme/secret",
    "/badge/acme/secret.svg",
    "/nothing",
    "/healthz/",
    "/healthz%2F..%2Fmetrics",
)


def test_only_the_health_routes_answer_without_the_password(serve):
    site = serve(basic_auth_users={USER: hashed()})
    assert [site.get(path, auth=RIGHT).status_code for path in CLOSED] == [200] * 4 + [404] + [200] * 3 + [
        404
    ] * 3
    for auth in (None, (USER, "wrong"), (USER, ""), ("stranger", PASSWORD.encode())):
        replies = [site.get(path, auth=auth) for path in CLOSED] + [site.get("/", "POST", auth=auth)]
        assert {(one.status_code, one.text) for one in replies} == {(401, replies[0].text)}
        assert replies[0].headers["WWW-Authenticate"].startswith("Basic ")
    assert [site.get(path).text for path in ("/healthz", "/readyz")] == ["healthy\n", "ready\n"]


@pytest.mark.parametrize("is_page", [True, False])
def test_a_new_route_is_closed_whatever_the_method_or_the_body(serve, is_page):
    new = Route("/new", lambda request: reply("text/plain", "new"), is_page)
    site = serve(beside=[new], basic_auth_users={USER: hashed()})
    malformed = {"data": b"x", "headers": {"Content-Type": "multipart/form-data"}}
    for method in ("GET", "HEAD", "POST", "OPTIONS", "PROPFIND"):
        assert site.status("/new", method=method, **malformed) == 401
    assert site.get("/new", auth=RIGHT, **malformed).text == "new"


@pytest.mark.parametrize(
    "header",
    ["Basic", "Basic !!!", "Basic \xe9", "Basic cHJvbWV0aGV1cw==", "Basic /zr/AA==", "Bearer {right}"],
)
def test_a_malformed_header_is_a_wrong_password(serve, header):
    right = base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()
    site = serve(basic_auth_users={USER: hashed()})
    assert site.status(headers={"Authorization": header.format(right=right)}) == 401
    assert site.status(headers={"Authorization": f"basic {right}"}) == 200


@pytest.mark.parametrize("prefix", ["$2a$", "$2b$", "$2y$"])
def test_every_tools_hashes_and_a_password_past_bcrypts_length_work(serve, prefix):
    site = serve(basic_auth_users={USER: prefix + hashed("x" * 100)[4:]})
    assert (site.status(auth=(USER, "x" * 100)), site.status(auth=(USER, "x" * 71))) == (200, 401)


def test_a_changed_password_counts_from_the_next_request(serve, tmp_path):
    site = serve(basic_auth_users={USER: hashed()})
    assert site.status(auth=RIGHT) == 200
    write_web_config(tmp_path, basic_auth_users={USER: hashed("new")})
    assert (site.status(auth=RIGHT), site.status(auth=(USER, "new"))) == (401, 200)


@pytest.mark.parametrize("content", ["", "basic_auth_users:\n", "basic_auth_user: {}", "[", None])
def test_a_file_that_breaks_or_goes_never_opens_the_door(serve, tmp_path, caplog, content):
    site, file = serve(basic_auth_users={USER: hashed()}), tmp_path / "web.yml"
    file.unlink() if content is None else file.write_text(content)
    assert (site.status(), site.status(auth=RIGHT)) == (401, 200)
    assert site.web_config.problem
    assert caplog.text.count("the old one stays in force") == 1
    write_web_config(tmp_path, basic_auth_users={USER: hashed("new")})
    assert (site.status(auth=(USER, "new")), site.web_config.problem) == (200, None)


def test_a_refusal_is_logged_once_and_without_what_was_typed(serve, caplog):
    site = serve(basic_auth_users={USER: hashed()})
    for _ in range(3):
        site.get("/", auth=("typed-user", "typed-password"))
    assert caplog.text.count("Refused 127.0.0.1") == 1
    assert "typed" not in caplog.text


def test_only_allowed_host_names_get_an_answer(serve):
    site = serve({"allowed_hosts": ["Relmon.test", "*.corp.test"], "external_url": "https://out.test/relmon"})
    allowed = [
        "relmon.test",
        "RELMON.test.:80",
        "a.corp.test",
        "out.test",
        "localhost:1",
        "127.0.0.1",
        "[::1]:2",
    ]
    refused = ["other.test", "relmon.test.other.test", "127.0.0.1.other.test", "corp.test"]
    assert [host for host in allowed + refused if site.status(headers={"Host": host}) == 200] == allowed
    assert site.status(headers={"Host": "other.test", "X-Forwarded-Host": "localhost"}) == 403
    assert site.status("/healthz", headers={"Host": "other.test"}) == 200
    assert serve().status(headers={"Host": "other.test"}) == 200


def test_the_files_headers_are_added_and_the_pages_policy_stays(serve):
    given = {"Strict-Transport-Security": "max-age=60", "Content-Security-Policy": "sandbox"}
    headers = serve(http_server_config={"headers": given, "http2": False}).get("/").headers
    assert headers["Strict-Transport-Security"] == "max-age=60"
    assert headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert headers["Content-Security-Policy"].endswith("sandbox")
