"""Whose version a heading asks for, or a number in a line belongs to."""

import re
from enum import Enum, auto
from functools import lru_cache

from connectors.label_words import word_set


class Subject(Enum):
    UNSTATED = auto()
    """As in `Version` and `tested on 1.2`."""
    PROJECT = auto()
    UNKNOWN = auto()
    """A name that may be the project's product, or anything else."""
    FOREIGN = auto()
    """An operating system, a language or another thing that reporters list beside the project."""


VERSION_WORDS = word_set("version, versions, ver, release, releases, build, builds, revision")
# Words that stand near a version without saying whose it is.
_FILLERS = VERSION_WORDS | word_set("""a, an, the, my, our, your, you, i, im, we, it, its, this, that,
    these, s, of, on, in, at, to, with, for, from, as, by, and, or, also, both, all, only, but, still, now,
    is, are, am, was, were, be, been, has, have, had, do, does, did, what, whats, which, when, where,
    please, provide, specify, enter, select, paste, run, runs, ran, running, use, used, uses, using, tested,
    tried, testing, checked, installed, affected, affects, affecting, found, seen, see, saw, observed,
    discovered, detected, reported, reproduced, reproduces, reproducible, reproduce, happens, occurs, occur,
    occurring, appears, present, broken, fails, failing, crashes, experiencing, encountered, bug, issue,
    problem, error, regression, since, after, starting, upgrading, upgraded, updating, updated, current,
    currently, latest, newest, stable, lts, nightly, dev, devel, development, beta, master, main, tip,
    channel, official, exact, full, number, numbers, tag, commit, hash, sha, branch, git, v, output, print,
    prints, say, says, info, information, details, required, optional, applicable, if, relevant, e, g,
    application, app, software, product, program, library, package, server, client, core, cli, binary,
    community, enterprise, edition, not, doesnt, work, working, longer, no""")
_FOREIGN = word_set("""os, operating, system, platform, kernel, linux, ubuntu, debian, fedora, centos, rhel,
    alpine, arch, nixos, suse, opensuse, mint, distro, distribution, freebsd, openbsd, windows, win, wsl,
    macos, mac, osx, darwin, ios, ipados, android, device, firmware, browser, chrome, chromium, firefox,
    safari, edge, python, cpython, pypy, node, nodejs, npm, yarn, pnpm, bun, deno, java, jdk, jre, jvm,
    openjdk, kotlin, scala, go, golang, rust, rustc, cargo, ruby, php, perl, lua, dart,
    swift, erlang, elixir, otp, julia, typescript, dotnet, .net, compiler, gcc, clang, llvm, msvc, xcode,
    cmake, maven, gradle, pip, conda, glibc, libc, openssl, qt, gtk, cuda, cudnn, gpu, driver, docker,
    containerd, podman, kubernetes, k8s, helm, chart, database, db, mysql, mariadb, postgres, postgresql,
    sqlite, redis, nginx, terminal, shell, bash, zsh, tmux, editor, ide, vim, vscode, electron, webpack,
    plugin, plugins, extension, extensions, addon, provider, theme, api, protocol, schema, http, tls, xml,
    license, dependency, dependencies, other""")
# Names that go on from the project's own: CockroachDB, rustc, Vue.js.
_ENDINGS = re.compile(r"(?:db|c|[.-]?js|[-_/]?(?:core|cli|server|v|git|nightly|bin))$")
_WORD = re.compile(r"[@.]?[^\W\d_][\w@/.+-]*")
_GLUED_VERSION = re.compile(r"(?<=[^\W_])[-_]?(?=version\b)")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_APOSTROPHE = re.compile(r"['’]s\b|['’]")


@lru_cache(maxsize=16_384)
def words_of(text: str) -> tuple[str, ...]:
    """The names and words of lower-case text, with `@mui/material` and `next.js` whole."""
    words = _WORD.findall(_GLUED_VERSION.sub(" ", _APOSTROPHE.sub("", text)))
    return tuple(word.rstrip("./-_@") for word in words)


def without_brackets(text: str) -> str:
    """What stands in brackets explains, and only decides where the rest does not."""
    return _BRACKETS.sub(" ", text)


def _is_project(word: str, names: tuple[str, ...]) -> bool:
    """Whether a word is one of the project's names, or its main package."""
    if word in names:
        return True
    scope, _, package = word.lstrip("@").rpartition("/")
    if scope:
        return scope in names and (package in names or package in ("core", "cli", "client"))
    return _ENDINGS.sub("", word.lstrip("@")) in names


@lru_cache(maxsize=16_384)
def subject_before(text: str, names: tuple[str, ...]) -> Subject:
    """Whose version follows the lower-case text: the last name in it decides."""
    # Neither "Engine for Windows" nor engine [extras] is anything but Engine.
    text = re.sub(r" for (?:windows|linux|mac|macos|android|ios)\b", " ", text)
    stated = _last_stated(without_brackets(text), names)
    return stated if stated in (Subject.PROJECT, Subject.FOREIGN) else _last_stated(text, names)


def _last_stated(text: str, names: tuple[str, ...]) -> Subject:
    stated = (subject for subject in reversed(subjects_in(text, names)) if subject is not Subject.UNSTATED)
    return next(stated, Subject.UNSTATED)


def name_before(text: str) -> str:
    """The words of lower-case text that tell what a number belongs to."""
    return " ".join(word for word in words_of(without_brackets(text)) if not _is_filler(word))


def subjects_in(text: str, names: tuple[str, ...]) -> list[Subject]:
    """What each word of lower-case text names. A name of several words counts as one."""
    for name in names:
        if " " in name:
            text = text.replace(name, name.replace(" ", "-"))
    return [_subject_of(word, names) for word in words_of(text)]


def _subject_of(word: str, names: tuple[str, ...]) -> Subject:
    if _is_project(word, names) or word.replace("-", " ") in names:
        return Subject.PROJECT
    if _is_filler(word):
        return Subject.UNSTATED
    return Subject.FOREIGN if _is_foreign(word) else Subject.UNKNOWN


def _is_filler(word: str) -> bool:
    return all(part in _FILLERS for part in re.split("[-_/]", word))


def _is_foreign(word: str) -> bool:
    return word in _FOREIGN or re.split(r"[-_./\d]", word)[0] in _FOREIGN
