"""The faults left in the code, as text: in all of it, or in the changes that are not yet released."""

from collections.abc import Sequence

from monitor.assessment.code_results import CodeAssessment, DirectoryLatent, ReleaseLatent
from monitor.cli.output import print_table, say
from monitor.formatting import chance, share
from monitor.presentation import code_sentences
from monitor.presentation.readiness import asks_about_next
from monitor.presentation.verdict import Verdict

_DIRECTORIES_SHOWN = 8
_FAULTS_LEFT = "faults left{}\n(90% range)"


def print_code(verdict: Verdict, said: str) -> None:
    """`said` is what stands above it."""
    code = verdict.code
    remarks = [one.sentence for one in verdict.of_the_code]
    if code and code.latent.trusted:
        remarks += [
            code_sentences.latent_sentence(code),
            code_sentences.COUNTS_FIXES,
            code_sentences.silence_sentence(code),
        ]
    elif code and remarks[0] not in said:
        remarks.insert(0, code_sentences.CANNOT_TELL)
    if remarks := [one for one in remarks if one not in said]:
        say()
        say(" ".join(remarks))
    if not code or code.is_cut:
        return
    if code.latent.trusted:
        if not asks_about_next(verdict.target):
            _print_releases(code, code.releases, " today")
            _print_directories(code.directories, "in all the code", "share")
        _print_unreleased(code, is_asked=asks_about_next(verdict.target))
    say()
    say(code_sentences.fix_rule_sentence(code.changes, code.fix_rule, code.fixes_by_rule))


def _print_unreleased(code: CodeAssessment, is_asked: bool) -> None:
    unreleased = code.next
    if is_asked:
        _print_releases(code, unreleased.earlier, " when cut")
    if unreleased.since or is_asked:
        _print_directories(unreleased.directories, "where to test first", "share of\neffort")
    if unreleased.riskiest:
        say()
        rows = ((one.commit[:8], chance(one.chance), one.subject) for one in unreleased.riskiest)
        print_table(("riskiest\nchanges", "chance\nof a fix", "subject"), rows, text_columns=(0, 2))


def _print_releases(code: CodeAssessment, releases: Sequence[ReleaseLatent], when: str) -> None:
    if releases:
        rows = [("next", "", f"{code.next.changes:,}", code_sentences.latent_figure(code.next.latent))]
        rows += [
            (
                one.line,
                str(one.branched_at.date()),
                f"{one.changes:,}",
                code_sentences.latent_figure(one.latent),
            )
            for one in releases
        ]
        say()
        print_table(("release", "branched off", "changes", _FAULTS_LEFT.format(when)), rows)


def _print_directories(directories: Sequence[DirectoryLatent], title: str, of_share: str) -> None:
    if len(directories) > 1:
        rows = (
            (
                code_sentences.directory_name(one, directories),
                share(one.share),
                code_sentences.latent_figure(one.latent),
            )
            for one in directories[:_DIRECTORIES_SHOWN]
        )
        say()
        print_table((title, of_share, _FAULTS_LEFT.format("")), rows)
