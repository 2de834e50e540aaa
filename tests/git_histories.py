"""Made-up git histories, written quickly with git fast-import."""

import heapq
import os
import random
import subprocess
import time
from pathlib import Path

ENVIRONMENT = {
    "PATH": os.environ["PATH"],
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_CONFIG_GLOBAL": os.devnull,
    **{f"GIT_{role}_NAME": "Ann Author" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "ann@example.org" for role in ("AUTHOR", "COMMITTER")},
}


def git(folder, *arguments, given=None):
    done = subprocess.run(
        ["git", *map(str, arguments)], cwd=folder, input=given, env=ENVIRONMENT, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode(errors="replace").strip()


def code(name, count=6):
    """Lines that are like no others."""
    return [f"{name}_{number} = compute('{name}', {number})" for number in range(count)]


class History:
    """Commits are known by the number that `commit` returns. `save` writes them, and can be called again."""

    def __init__(self, path, now=None, bare=False):
        self.path, self.now = Path(path), int(time.time() if now is None else now)
        self.git_dir = self.path if bare else self.path / ".git"
        self.sha = {}
        self._stream, self._count, self._tips = [], 0, {}
        self.path.mkdir(parents=True)
        git(self.path, "init", "-q", "--template=", "-b", "main", *["--bare"] * bare)

    def commit(self, days_ago, message, files=None, *, branch="main", parent=None, merge=None):
        """`files` maps a path to its lines, to bytes, to (mode, bytes), or to None for a deletion."""
        self._count += 1
        parent = parent or self._tips.get(branch)
        self._tips[branch] = self._count
        self._write(f"commit refs/heads/{branch}\nmark :{self._count}\ncommitter {self._signature(days_ago)}")
        self._data(message.encode())
        for word, other in (("from", parent), ("merge", merge)):
            if other:
                self._write(f"{word} :{other}")
        for path, content in (files or {}).items():
            quoted = '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(path)) + '"'
            mode, content = content if isinstance(content, tuple) else ("100644", content)
            if content is None:
                self._write(f"D {quoted}")
            elif mode == "160000":
                self._write(f"M {mode} {content.decode()} {quoted}")
            else:
                self._write(f"M {mode} inline {quoted}")
                self._data(
                    content if isinstance(content, bytes) else "".join(f"{x}\n" for x in content).encode()
                )
        return self._count

    def tag(self, name, commit=None, days_ago=None):
        """On the latest commit unless told another. With `days_ago` it is an annotated tag."""
        if days_ago is None:
            self._write(f"reset refs/tags/{name}\nfrom :{commit or self._count}\n")
        else:
            self._write(f"tag {name}\nfrom :{commit or self._count}\ntagger {self._signature(days_ago)}")
            self._data(name.encode())

    def save(self):
        marks = self.git_dir / "marks"
        options = ("--quiet", "--force", f"--import-marks-if-exists={marks}", f"--export-marks={marks}")
        git(
            self.path, "-c", "fastimport.unpackLimit=0", "fast-import", *options, given=b"".join(self._stream)
        )
        self._stream = []
        self.sha = {int(mark[1:]): sha for mark, sha in map(str.split, marks.read_text().splitlines())}
        return self

    def _signature(self, days_ago):
        return f"Ann Author <ann@example.org> {int(self.now - days_ago * 86400)} +0000"

    def _write(self, text):
        self._stream.append(f"{text}\n".encode())

    def _data(self, content):
        self._stream.append(b"data %d\n%s\n" % (len(content), content))


def simulated_project(
    path, days=1200, last_release=80, seed=1, now=None, late_size=1, fix_words=None, modules=15
):
    """A feature a day, a release every 120 days, and a fault in one new line of 50, fixed sooner or later.

    Features since the last release are `late_size` times as large, and if that is over 1 they go to src/sync.
    `fix_words(days_ago)` begins a fix's message. The result's `origins` maps each fix to its origin, and its
    `due` has, for each fault that will be fixed within a year, how many days ago it came in.
    """
    history, chance, files, faults = History(path, now), random.Random(seed), {}, []
    history.origins = {}
    for day in range(days, 0, -1):
        scale = late_size if day < last_release else 1
        directory = "sync" if scale > 1 else chance.choice(["api", "core", "core", "store", "sync"])
        name = f"src/{directory}/module{chance.randrange(modules)}.py"
        lines, new = files.setdefault(name, []), code(f"day{day}", chance.randint(4, 30) * scale)
        lines += new
        feature = history.commit(day, f"Add feature {day} to {directory}", {name: lines})
        for place in range(len(lines) - len(new), len(lines)):
            if chance.random() < 1 / 50:
                heapq.heappush(
                    faults, (50 * (chance.paretovariate(0.8) - 1) - day, day, feature, name, place)
                )
        while faults and faults[0][0] < 1 - day:
            _, _, origin, name, place = heapq.heappop(faults)
            files[name][place] += " or None"
            words = fix_words(day) if fix_words else "Fix a crash in"
            history.origins[history.commit(day - 0.5, f"{words} {name}", {name: files[name]})] = origin
        if day >= last_release and (day - last_release) % 120 == 0:
            history.tag(f"v1.{(days - day) // 120}.0")
    history.due = [born for fixed, born, *_ in faults if fixed < 365]
    return history.save()
