"""A process that traces and fits code at the lowest priority, and ends when there is none to read."""

import multiprocessing
import os
import signal
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from connectors.git import GitError, Stopped
from monitor.assessment.code_results import CodeAssessment
from monitor.targets.clones import CodeReading, OnProgress

NAME = "code"

_POLL_SECONDS, _PROGRESS_SECONDS, _STOP_SECONDS = 0.1, 2, 1.5
_LONGEST_SILENCE = 3600


class CodeWorker:
    """For one thread."""

    def __init__(self) -> None:
        self._running: tuple[BaseProcess, Connection] | None = None

    def assess(
        self, reading: CodeReading, progress: OnProgress, should_stop: Callable[[], bool]
    ) -> CodeAssessment:
        try:
            _, pipe = self._running = self._running or _start()
            pipe.send(reading)
            heard_at = time.monotonic()
            while not should_stop() and time.monotonic() - heard_at < _LONGEST_SILENCE:
                if not pipe.poll(_POLL_SECONDS):
                    continue
                if isinstance(answer := pipe.recv(), CodeAssessment):
                    return answer
                if isinstance(answer, Exception):
                    raise answer
                progress(*answer)
                heard_at = time.monotonic()
        except (EOFError, OSError):
            self.close()
            raise GitError("The process that reads it ended early, perhaps for want of memory.") from None
        self.close()
        raise (
            Stopped if should_stop() else GitError("Reading it made no progress for an hour, and was ended.")
        )

    def close(self) -> None:
        """A trace that is under way gets a moment to save what it has."""
        running, self._running = self._running, None
        if running:
            process, pipe = running
            pipe.close()
            process.join(_STOP_SECONDS)
            process.kill()
            process.join()


def _start() -> tuple[BaseProcess, Connection]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    with theirs:
        process = context.Process(target=_serve, args=(theirs,), name=NAME, daemon=True)
        process.start()
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, process.pid or 0, 19)
    return process, ours


def _serve(pipe: Connection) -> None:
    """Nothing is sent during a job, so a pipe that can be read then was closed, or the daemon is dead."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    told_at = time.monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > _PROGRESS_SECONDS:
            told_at = time.monotonic()
            with suppress(OSError):
                pipe.send((done, total))

    with suppress(EOFError, OSError, Stopped):
        while reading := pipe.recv():
            try:
                answer = reading.assess(progress, pipe.poll)
            except GitError as error:
                answer = GitError(str(error))
            except Stopped:
                raise
            except Exception as error:
                answer = RuntimeError(f"{type(error).__name__}: {error}")
                answer.add_note(traceback.format_exc())
            pipe.send(answer)
