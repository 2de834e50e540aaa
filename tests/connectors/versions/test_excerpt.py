import random

import pytest

from connectors.versions.excerpt import MOST_CHARACTERS, body_excerpt, excerpt_fields
from connectors.versions.scrubbing import scrubbed, without_prompt_path

TOKEN = "ghp_" + "a1B2" * 9


def test_only_what_may_state_a_version_or_a_slice_is_kept():
    body = (
        "### What happened\r\n\r\nMy customer's invoices vanish.\r\n\r\n### Version\r\n\r\n5.2.1\r\n\r\n"
        "### Component\n\nRouter\n\n### Company\n\nInitech\n\nSeverity: critical\n<!-- Version: 4.0 -->"
    )
    assert [(field.heading, *field.lines) for field in excerpt_fields(body_excerpt(body))] == [
        ("Version", "5.2.1"),
        ("Component", "Router"),
        ("Company", "Severity: critical"),
    ]


@pytest.mark.parametrize("body", [None, "", "Steps to reproduce. " * 100, "x = 0.5 * y\nprint(x)"])
def test_a_body_without_any_leaves_nothing(body):
    assert body_excerpt(body) == ()


def test_of_a_sentence_only_the_words_near_the_version_stay():
    (kept,) = body_excerpt(
        "Our payroll " + "is slow and " * 9 + "we are using 5.2.1 " + "at work " * 9 + "secretly"
    )
    assert "using 5.2.1" in kept
    assert "payroll" not in kept
    assert "secretly" not in kept


@pytest.mark.parametrize(
    "secret",
    [
        "ann.lee+x@mail.example.org",
        "zhang@163.com",
        TOKEN,
        "github_pat_11ABCDEFG0_abcdefghijkl",
        "AKIAABCDEFGHIJKLMNOP",
        "0123456789abcdef" * 2 + "01234567",
        "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln",
    ],
)
def test_addresses_and_tokens_are_never_kept(secret):
    assert scrubbed(f"Fails for <{secret}> today") == "Fails for <…> today"
    for padding in range(0, 640, 7):
        kept = "".join(body_excerpt(f"### Version {secret}\n\n5.2.1 {'x' * padding} {secret}"))
        assert "5.2.1" in kept
        assert secret[:7] not in kept


def test_secrets_that_only_their_place_gives_away():
    assert scrubbed("https://ann:hunter2@host/x?token=abc") == "https://…@host/x?token=…"
    assert "ann" not in "".join(body_excerpt("Version: 5.2.1 from /home/ann/bin and C:\\Users\\ann"))


@pytest.mark.parametrize(
    "title",
    ["core@3.0.0-beta.1 fails", "Unexpected token: else", "@ann: pkg@v2.1.x", "Basic authentication fails"],
)
def test_ordinary_titles_stay_whole(title):
    assert scrubbed(title) == title


def test_any_body_gives_a_bounded_excerpt_that_can_be_stored():
    rng = random.Random(0)
    pieces = [
        *"\n\n\n\r\t\0\ud800\u2028 :?*`[(<@",
        "### ",
        "Version",
        "Area",
        "1.2",
        "<!--",
        "-->",
        "&#0;",
        "&#10;",
    ]
    bodies = ["".join(rng.choices(pieces, k=300)) for _ in range(200)]
    for body in (*bodies, "".join(f"### Version {'w' * at}\n{'1.2 ' * 90}\n" for at in range(90))):
        kept = "".join(body_excerpt(body, "acme/area"))
        assert len(kept) <= MOST_CHARACTERS
        assert not set(kept.encode()) & set(b"\0\n\r")


@pytest.mark.parametrize(
    "prompt",
    [
        "kim@laptop:/home/kim/otter# ",
        "kim@laptop.example.org:~/my otter$ ",
        "kim@laptop:~/otter$",
        "…:~/otter$ ",
        "[kim@laptop otter]$ ",
        "kim@laptop otter % ",
        "kim@laptop ~/otter (main)> ",
        "kim@laptop MINGW64 /c/otter (main) $ ",
        "laptop:otter kim$ ",
        "~/my otter $ ",
        "➜  otter git:(main) ✗ ",
        "PS C:\\Users\\kim\\my otter> ",
        "PS /home/kim/otter> ",
        "C:\\Users\\kim lee\\otter>",
        "lee\\otter>",
    ],
)
def test_a_shells_prompt_is_never_kept(prompt):
    command = "pip install widget==2.3.1"
    assert without_prompt_path(f"Version\t\t{prompt}{command}") == f"Version\t\t{command}"
    for line in (f"{prompt}{command}", f"- `{prompt}{command}`", f"(venv) {prompt}{command}"):
        (kept,) = body_excerpt(line, "acme/widget")
        assert kept.replace("(venv) ", "") == f"\t\t{command}"


@pytest.mark.parametrize(
    "line", ["core@3.0.0 -> core@3.1.0", "widget@latest 2.3 uses 100% CPU", "Version: 2.3 # old", "2.2 > 2.1"]
)
def test_what_only_looks_like_a_prompt_stays(line):
    assert without_prompt_path(line) == line


def test_the_folder_that_opens_a_starship_prompt_is_not_kept():
    assert "otter" not in str(body_excerpt("### Version\n\notter on main [!] via 🐍 v3.11.2\n❯ engine 5.2.1"))
