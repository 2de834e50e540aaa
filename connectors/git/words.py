"""Whether a message's words describe a fix, for projects that have no convention."""

import re

_FIX = r"(?:bug-?|hot-?|quick-?)?fix(?:e[sd]|ing|ups?)?"
_FAULT = r"""bugs? | buggy | crash\w* | segfaults? | segv | segmentation\ fault | regressions? | deadlocks?
    | (?:mem)?leak(?:s|ed|ing)? | race\ conditions? | data\ race | use[-\ ]after[-\ ]free | double[-\ ]free
    | off[-\ ]by[-\ ]one | infinite\ (?:loop|recursion) | null\ (?:pointer\ )?deref\w* | npe
    | nullpointerexception | buffer\ over\w+ | corrupt\w* | cve-\d+ | ghsa | broken? | incorrect(?:ly)?
    | wrong(?:ly)? | erroneous\w* | accidental\w* | mistake\w*"""
_COSMETIC = r"""(?: typos? | spell\w* | misspel\w+ | grammar | wording | comments? | docs? | documentation
    | docstrings? | javadocs? | readme | changelog | white\ ?spaces? | indent\w* | formatting | copyright
    | (?:code|coding)\ style | style\ issues? | lint\w* | eslint | pylint | checkstyle | clippy | flake8
    | pep8 | merge\ conflicts? | nits? )"""
# These have a word of the other lists and tell of no fault.
_HARMLESS = re.compile(
    rf"""\b(?: (?:{_FIX}|correct\w*) :?
              (?:\ (?!(?:for|in|when|with|of|on|and|crash|leak|\w+ing)\b)[\w'-]+){{0,2}}? \ {_COSMETIC}
              (?=\ *(?:$|[^\w\ ]|(?:in|of|for|and|on|errors?|issues?|warnings?|from|to|that|about)\b))
          | {_COSMETIC} \ {_FIX}
          | fixed[-\ ](?:point|size|width|length|number|position|height|rate) | (?:a|use)\ fixed
          | bug[-\ ](?:reports?|tracker|template) | crash[-\ ](?:report\w*|dumps?|handler)
          | regression\ (?:tests?|suite) | (?:linear|logistic)\ regression | leaky )\b""",
    re.VERBOSE | re.MULTILINE,
)
_PLAIN = re.compile(rf"\b(?: {_FIX} | {_FAULT} )\b", re.VERBOSE)
_HINT = re.compile(
    r"""\b(?: correct(?:s|ed|ion|ly)? | repair\w* | unbreak | missing | missed | forgot\w* | properly | oops
    | prevent\w* | work-?\ ?around | failing | (?:re)?solve[sd]?\ .{0,60}(?:issue|problem|error)s?
    | avoid\w*\ .{0,60}(?:error|exception|panic|overflow|race|hang|failure)s?
    | (?:not|\w+n't)\ work\w* | should(?:n't|\ not|\ be) | merge\ commit\ from\ fork
    | (?:don't|do\ not|no\ longer)\ (?:fail|panic|hang|choke) )\b""",
    re.VERBOSE,
)
_NEW_WORK = re.compile(
    r"(?:[\w./, -]{1,40}: )?"
    r"(?:add|implement|introduce|support|refactor|rename|bump|release|prepare|new)(?:s|e?d|ing)?\b"
)
_ADDRESS = re.compile(r"https?://\S+|^[\w-]+-by:.*", re.MULTILINE)
_LISTED_COMMIT = re.compile(r"^\* .*", re.MULTILINE)


def is_new_work(subject: str) -> bool:
    return bool(_NEW_WORK.match(subject.lower()))


def describes_fix(subject: str, body: str) -> bool:
    """The body counts for less than the subject, since a feature's story often mentions a fault.

    >>> describes_fix("Fix a crash on start", ""), describes_fix("Fix two typos", "")
    (True, False)
    """
    subject, harmless = _HARMLESS.subn("", subject.lower())
    if _PLAIN.search(subject) or _HINT.search(subject):
        return True
    if harmless or not body or is_new_work(subject):
        return False
    body = _HARMLESS.sub("", _ADDRESS.sub("", body[:2000].lower()))
    # A squashed pull request lists its commits, and the later ones mend the earlier.
    if body.startswith("* "):
        listed = _LISTED_COMMIT.findall(body)
        return 2 * sum(bool(_PLAIN.search(line)) for line in listed) > len(listed)
    return bool(_PLAIN.search(body))
