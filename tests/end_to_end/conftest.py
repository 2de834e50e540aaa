import numpy as np
import pytest

from tests.fake_github import FakeGitHub


def add_project(github, name, bugs=60):
    """A simulated project of 120 days, with every source."""
    repo = github.add_repo(name, created_at=github.clock.ago(days=120))
    random = np.random.default_rng(bugs)

    def times(count):
        return sorted(github.clock.ago(days=days) for days in random.uniform(1, 119, count))

    repo.add_old_issues(times(bugs))
    for moment in times(40):
        repo.add_commit(moment)
        repo.add_run("success", moment, minutes=5)
    repo.add_release("v1.0.0", github.clock.ago(days=110))
    return repo


@pytest.fixture
def github():
    with FakeGitHub() as github:
        github.widget = add_project(github, "acme/widget")
        github.engine = add_project(github, "acme/engine", bugs=30)
        yield github


@pytest.fixture
def watch(github):
    """The arguments that watch the widget."""
    return ("run", "--github-url", github.url, "--repo", "acme/widget", "--interval", "1s")
