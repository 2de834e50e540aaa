"""Removes what must never be stored from text that users wrote."""

import re

_REMOVED = "…"
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
# Every alternative starts at the start of a word and never gives characters back, so the search is linear.
_SECRET = re.compile(
    r"""
      (?<![\w.%+-]) [\w.%+-]++ @ (?!v?\d++\.[\dx]) [\w-]++ (?:\.[\w-]++)++    # an address, unlike core@3.0.0
    | (?<=://) [^\s/@]++ (?=@)                                                # a URL's user and password
    | (?<![A-Za-z0-9]) (?: gh[pousr]_ | github_pat_ | glpat- | xox[a-z]- | [sr]k_(?:live|test)_ ) [\w-]{8,}+
    | (?<![\w-]) (?: sk- | pypi- | npm_ | hf_ | AIza ) [\w-]{30,}+
    | \b (?:AKIA|ASIA) [A-Z0-9]{16}
    | (?<![\w-]) eyJ [\w-]{8,}+ (?:\.[\w-]++)*+                               # a JSON web token
    | (?<![A-Za-z0-9]) (?=[A-Za-z]*+\d) [A-Za-z0-9]{32,}+                     # any other long key
    """,
    re.VERBOSE,
)
_NAMED_SECRET = re.compile(
    r"""
    ( (?:token|secret|password|passwd|api[_-]?key|access[_-]?key) ["']? (?: \ ?=\ ? | :\ ?(?=\S{0,40}\d) )
    | \b(?:bearer|basic)\ (?=\S{16}) )
    \S++
    """,
    re.VERBOSE | re.IGNORECASE,
)
# The version in core@3.0.0 is no host. `…` is an address that `scrubbed` took.
_LOGIN = r"(?: [\w.\\-]{1,64}+ [@㉿] (?!v?\d++\.[\dx]) [\w.-]{1,64}+ | … )"
_FOLDER = r"(?: ~ | / | [A-Za-z]:\\ | \\\\ )"
_PROMPT = re.compile(
    rf"""
    (?: (?<![^\s`)>─]) (?:
          [\[(] {_LOGIN} (?: \)-\[ | [ :] ) [^\]\t]{{0,200}}+ \] [$#%]?        # [kim@host app]$
        | {_LOGIN} (?: :\ ? | \ (?:MINGW\d\d\ |MSYS\ |in\ )? ) {_FOLDER}      # kim@host:~/my app$
          (?: [^$#%>❯\t]{{0,200}}+ [$#%>❯] | \S*+ )
        | {_LOGIN} (?: [ :] [^\s$#%]++ ){{0,3}} (?: \ [$#%] | [$#] | (?<!\d)% ) (?!\S)   # kim@host app %
        | PS\ (?={_FOLDER}) [^>\t]{{1,200}}+ >                                # PS C:\my app>
        | [A-Za-z]:\\ [^>:\t]{{0,200}}+ >                                     # C:\my app>
      )
    | (?<![^\t`]) (?: \([\w.-]++\)\ ? )? (?:                                   # only where a line starts:
          PS\ [^>\t]{{0,200}}+ > | [^\\>:\t]{{0,60}}+ \\ [^>:\t]{{0,200}}+ >    # the rest of a Windows path
        | [\w.-]++ : [^\s$]++ (?:\ [\w.-]++)? [$#] (?!\S)                      # host:app kim$
        | {_FOLDER} [^$#%>❯\t]{{0,200}}+ [$#%>❯] (?!\S)                        # ~/my app $
        | ➜ \ ++ \S++ (?: \ git:\S++ (?:\ ✗)? )?+ (?=\ ++[A-Za-z.])            # ➜ app git:(main)
        | \S++ (?: \ on\ [^\t]{{1,60}}? )? \ (?=via\ [^\x00-\x7f])             # app on main via 🐍 v3.11
      )
    ) \ *+
    """,
    re.VERBOSE,
)
_PROMPT_SIGN = re.compile("[@㉿…$#%>❯➜]| via ")


def without_prompt_path(line: str) -> str:
    """The line without the user, host and folder of a shell's prompt. Tabs part the lines of an excerpt.

    >>> without_prompt_path("kim@laptop:~/clients/otter$ pip install widget==2.3.1")
    'pip install widget==2.3.1'
    """
    return _PROMPT.sub("", line) if _PROMPT_SIGN.search(line) else line


def scrubbed(text: str) -> str:
    """The text without e-mail addresses, tokens, control characters and lone surrogates.

    >>> scrubbed("core@3.0.0 mails ann@example.org")
    'core@3.0.0 mails …'
    """
    text = _SECRET.sub(_REMOVED, _UNSTORABLE.sub("", text))
    return _NAMED_SECRET.sub(rf"\1{_REMOVED}", text)
