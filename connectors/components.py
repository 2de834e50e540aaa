"""The components that a fault is in, by its prefixed labels, a form's field or a file's column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from connectors.label_words import (
    asks_for_triage,
    in_words,
    is_bug_label,
    is_dismissal,
    is_other_kind,
    is_unfixed_outcome,
    plain_words,
    without_emoji_codes,
    word_set,
)
from connectors.patterns import matches_any
from connectors.severity import is_rating
from connectors.versions.excerpt import answers_to
from connectors.versions.project_names import project_names

_PREFIXED = re.compile(
    r"[^\w\[]*(?P<prefix>\[ ?(?P<bracketed>\w+) ?\] *|(?P<word>[^\W_]+) ?(?P<joint>::|[-:/_.]) *)"
    r"(?P<name>\S.*)"
)
_PREFIXES = word_set(
    "area, areas, component, components, comp, module, subsystem, topic, pkg, package, sig, in, a"
)
# These also begin other labels, so one alone is not believed.
_DOUBTFUL_PREFIXES = word_set("feat, feature, scope, mod, integration, crate, plugin, block, domain, service")
# With a hyphen the others are words: in-progress, Package-expert, feature-request.
_HYPHENATED = word_set("area, component, comp, module, subsystem, topic, pkg, sig, scope")
# A prefix of the project's own: `xf:sql editor`, `WG-Engine`, `cabal-install: solver`.
_OWN_PREFIX = re.compile(
    r"(?P<prefix>[^\W\d][\w -]{0,24}?(?:::|[:/])|(?P<initials>[A-Z]{2,4})-) *(?P<name>\w.*)"
)
_FEWEST_WITH_OWN_PREFIX = 3
# Words of labels that say how an issue is handled or where it was met, and not what it is in.
_HANDLING = word_set("""status, state, stage, type, kind, category, issue, needs, need, has, is, closed,
    resolution, triage, triaged, lifecycle, priority, severity, impact, effort, size, complexity, difficulty,
    release, version, affects, found, fixed, branch, backport, target, milestone, qa, team, source, os,
    platform, arch, browser, windows, linux, macos, android, ios, waiting, wait, awaiting, pending, review,
    blocked, help, good, confirmed, reproduced, repro, workaround, upstream, community, customer,
    pr, progress, info, locked, bug, regression, exp, experience, frequency, contribution,
    contributions, accepted, investigate, reviewed, answered, other, novice, expert""")
_MOST_LIKELY = 8
_DOTTED = re.compile(r"[a-z_]{2,}(?:\.[a-z_][a-z\d_]+)+")
_NO_SUBPACKAGE = re.compile(r"\.(?:js|ts|py|rs|net|com|org|io|dev|md|json|ya?ml|toml|txt|exe)$")
_FEWEST_DOTTED = 3

_FIELD = re.compile(
    r"(?!.*\b(?:versions?|manager|installed|link|list|other|code|output|logs?|used|using)\b)"
    r"(?:\w+ ){0,4}(?:component|area|subsystem|module|package|integration)s?(?: \w+){0,8}"
)
_NO_COMPONENT = re.compile(
    r"|n ?a|no(?:ne)?(?: other| response| idea| clue)?"
    r"|(?:other )?(?:not sure|unsure|unknown|(?:i )?dont know)(?: other)?"
    r"|others?|all|any|idk|yes|tbd|todo|requests?|needed|missing|unfiled|uncategori[sz]ed|unspecified"
    r"|[\d ]+|(?:i|im|it|the|my|this|when|see) .*"
)
# An answer is a component once it has been given this often: a list's choices recur, and free text does not.
_FEWEST_ANSWERS = 3
_MOST_WORDS = 4
_LONGEST_NAME = 60


class ComponentRule:
    """Names a fault's components. What is one is judged from all the repository's faults.

    Args:
        labels: The labels of all faults.
        repository: `owner/name`, since a project's own name may be the prefix, as in scipy.stats.
        patterns: The setting `components.labels`. If given, only what matches one is a component.
        excerpts: The excerpts of all faults.
        also: The setting `components.also_labels`. What matches one is a component too.

    >>> rule = ComponentRule(["bug", "area/network", "area/storage"])
    >>> rule.components_of(["bug", "area/network"]), rule.description
    (('network',), "labels that start with 'area/'")
    """

    def __init__(
        self,
        labels: Iterable[str],
        repository: str = "",
        patterns: Sequence[str] | None = None,
        excerpts: Iterable[Sequence[str]] = (),
        also: Sequence[str] = (),
    ) -> None:
        self._patterns = patterns
        label_uses = Counter(labels)
        distinct, is_unsure = sorted(label_uses), False
        if patterns is not None:
            names = {label: name for label in distinct if (name := _by_patterns(label, patterns))}
            said = in_words("labels that match", "labels that match", patterns) if names else ""
        else:
            names, said = _prefixed(distinct, repository)
            if is_unsure := not names:
                names, said = max(
                    _dotted(distinct), _own_prefixed(distinct, repository), key=lambda one: len(one[0])
                )
        if added := {label: name for label in distinct if (name := _by_patterns(label, also))}:
            names |= added
            said = "; ".join(filter(None, (said, in_words("labels that match", "labels that match", also))))
        others = (label for label, count in label_uses.most_common() if count >= _FEWEST_ANSWERS)
        likely = (label for label in others if label not in names and _may_be_a_component(label))
        self.likely_labels = tuple(islice(likely, _MOST_LIKELY)) if is_unsure and not also else ()
        """Where no usual prefix is in use, the commonest other labels that could be components."""
        # One spelling for `area/CLI`, `component: cli` and a form's `Cli`.
        self._spellings: dict[str, str] = {}
        self._names = {
            label: self._spellings.setdefault(name.casefold(), name) for label, name in names.items()
        }
        answers = Counter(name for excerpt in excerpts if patterns is None for name in _answers(excerpt))
        uses = Counter[str]()
        for name, count in answers.items():
            uses[name.casefold()] += count
        # What every report answers alike, such as the package's own name, sets no part apart.
        is_choice = len(uses) > 1
        for name in sorted(answers, key=lambda name: (-answers[name], name)):
            if is_choice and uses[name.casefold()] >= _FEWEST_ANSWERS:
                self._spellings.setdefault(name.casefold(), name)
        has_field = not self._spellings.keys().isdisjoint(uses)
        self.description = "; ".join(filter(None, (said, "the issue form's field" * has_field)))
        """What was recognised in labels and forms, in words; empty if nothing was."""

    def components_of(
        self, labels: Iterable[str], excerpt: Sequence[str] = (), listed: Iterable[str] = ()
    ) -> tuple[str, ...]:
        """The sorted components of a fault with these labels, this excerpt and these cells of a file.

        The reporter's answer in a form is read only where no label or cell names a component.
        """
        names = {self._names[label] for label in labels if label in self._names}
        if self._patterns is not None:
            names.update(_by_patterns(cell, self._patterns) for cell in listed)
        else:
            names.update(cell.strip() for cell in listed if _is_listed_component(cell))
            names = names or {self._spellings.get(name.casefold(), "") for name in _answers(excerpt)}
        return tuple(sorted(names - {""}))


def _prefixed(labels: list[str], repository: str) -> tuple[dict[str, str], str]:
    """The component of each label that has a usual prefix, and those prefixes in words."""
    own = project_names(repository)
    groups: dict[str, list[tuple[str, re.Match[str]]]] = defaultdict(list)
    for label in labels:
        parts = _PREFIXED.fullmatch(without_emoji_codes(label))
        if parts and _is_prefix(parts, own):
            groups[(parts["bracketed"] or parts["word"]).casefold()].append((label, parts))
    # Beside a:bug, `a` is the article, and begins kinds of issue.
    if any(is_bug_label(label) for label, _ in groups.get("a", ())):
        del groups["a"]
    names: dict[str, str] = {}
    prefixes: set[str] = set()
    for word, group in groups.items():
        group = [
            (label, parts) for label, parts in group if _is_name(parts["name"]) and not is_bug_label(label)
        ]
        if word not in _DOUBTFUL_PREFIXES or len(group) > 1:
            names |= {label: parts["name"].strip() for label, parts in group}
            prefixes |= {parts["prefix"].strip() for _, parts in group}
    return names, in_words("labels that start with", "labels that start with", prefixes)


def _own_prefixed(labels: list[str], repository: str) -> tuple[dict[str, str], str]:
    """The same for any prefix that several labels share, unless they say how an issue is handled."""
    groups: dict[str, list[re.Match[str]]] = defaultdict(list)
    for parts in filter(None, map(_OWN_PREFIX.fullmatch, labels)):
        groups[parts["prefix"]].append(parts)
    names: dict[str, str] = {}
    prefixes = []
    for prefix, group in groups.items():
        words = plain_words(prefix).split()
        is_evident = bool(group[0]["initials"]) or not set(project_names(repository)).isdisjoint(words)
        could_be = [parts for parts in group if _may_be_a_component(parts["name"])]
        if (
            _HANDLING.isdisjoint(words)
            and len(group) >= _FEWEST_WITH_OWN_PREFIX - is_evident
            and 2 * len(could_be) >= len(group)
            and not any(is_bug_label(parts[0]) or is_rating(parts[0]) for parts in group)
        ):
            names |= {parts[0]: parts["name"] for parts in group if _is_name(parts["name"])}
            prefixes.append(prefix)
    return names, in_words("labels that start with", "labels that start with", prefixes)


def _may_be_a_component(label: str) -> bool:
    says_more = (is_bug_label, is_other_kind, is_dismissal, is_unfixed_outcome, asks_for_triage, is_rating)
    words = plain_words(label)
    return (
        _is_name(label)
        and not label.endswith("?")
        and _HANDLING.isdisjoint(words.split())
        and not re.search(r"\b(?:v?\d+|[a-z]\d(?<!s3))\b", words)
        and not any(says(label) for says in says_more)
    )


def _is_prefix(parts: re.Match[str], own: tuple[str, ...]) -> bool:
    word = (parts["bracketed"] or parts["word"]).casefold()
    if parts["joint"] in ("-", "_"):
        return word in _HYPHENATED or parts["prefix"] == "A-"
    if word in own:
        is_own_name = parts[0].casefold() in own or _NO_SUBPACKAGE.fullmatch("." + parts["name"].casefold())
        return not parts["name"][0].isdigit() and (not is_own_name or parts["name"] == "io")
    if word == "in" and plain_words(parts["name"]) in ("progress", "review", "triage"):
        return False
    return parts["joint"] != "." and (word in _PREFIXES or word in _DOUBTFUL_PREFIXES)


def _dotted(labels: list[str]) -> tuple[dict[str, str], str]:
    """Labels that are the names of subpackages, as io.fits is, with those of their parents."""
    dotted = [label for label in labels if _DOTTED.fullmatch(label) and not _NO_SUBPACKAGE.search(label)]
    if len(dotted) < _FEWEST_DOTTED:
        return {}, ""
    parents = {label.partition(".")[0] for label in dotted}.intersection(labels)
    said = f"dotted labels such as {dotted[0]}"
    return {label: label for label in (*dotted, *sorted(parents))}, said


def _by_patterns(label: str, patterns: Sequence[str]) -> str:
    """The label without its prefix, if a pattern matches it; otherwise empty."""
    label = label.strip()
    pattern = next((pattern.strip() for pattern in patterns if matches_any(label, [pattern])), None)
    if pattern is None:
        return ""
    fixed, star, _ = pattern.partition("*")
    # Up to the last separator that the pattern spells out, so that `net*` leaves `network` whole.
    if star and (prefix := re.match(r".*[\W_]", label[: len(fixed) + fixed[-1:].isalnum()])):
        return label[prefix.end() :].strip() or label
    parts = _PREFIXED.fullmatch(label)
    return parts["name"] if parts and _is_prefix(parts, ()) else label


def _answers(excerpt: Sequence[str]) -> Iterator[str]:
    for answer in answers_to(_FIELD, excerpt):
        # A choice may explain itself: "Router (links, redirects)".
        names = [name.strip(" .") for name in re.split("[,;]", re.sub(r"\([^()]*\)", "", answer))]
        if all(name.count(" ") < _MOST_WORDS for name in names):
            yield from dict.fromkeys(
                name for name in names if _is_name(name) and not re.search("[?!…=]", name)
            )


def _is_name(name: str) -> bool:
    return len(name) <= _LONGEST_NAME and not _NO_COMPONENT.fullmatch(plain_words(name))


def _is_listed_component(cell: str) -> bool:
    return plain_words(cell) not in ("", "none", "n a", "no component", "unspecified", "unknown", "unfiled")
