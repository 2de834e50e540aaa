"""The REST endpoints that relmon reads."""

import re
import zlib
from bisect import bisect_left
from datetime import datetime
from urllib.parse import urlencode

from tests.fake_github.messages import Reply, error, stamp

REPO_PATH = re.compile(r"/(?:repos/(?P<name>[^/]+/[^/]+)|repositories/(?P<id>\d+))(?P<rest>.*)")
_FILTERED_RUNS_CAP = 1000
_RUNS_CAP = 40_000


class Rest:
    """Answers one request."""

    def __init__(self, github, request):
        self._github = github
        self._path = request.path
        self._query = request.query
        self._size = min(int(request.query.get("per_page", 30)), 100)
        self._number = int(request.query.get("page", 1))
        self._headers = {}

    def reply(self):
        return Reply(200, self._route(), self._headers)

    def _route(self):
        if owned := re.fullmatch(r"/(orgs|users)/([^/]+)/repos", self._path):
            return self._owned(*owned.groups())
        match = REPO_PATH.fullmatch(self._path)
        repo = match and self._github.find(match["name"] or match["id"])
        if not repo:
            raise error(404, "Not Found")
        self._path = f"/repositories/{repo.id}{match['rest']}"
        if match["name"] and match["name"].lower() != repo.name.lower():
            raise error(301, "Moved Permanently", {"location": self._url()})
        for pattern, permission, endpoint in (
            ("", "metadata", _show_repo),
            ("/issues", "issues", self._issues),
            ("/git/ref/heads/(.+)", "contents", self._ref),
            ("/commits", "contents", self._commits),
            (r"/compare/(\w+)\.\.\.(\w+)", "contents", self._compare),
            ("/releases", "contents", self._releases),
            ("/actions/runs", "actions", self._runs),
            (r"/actions/runs/(\d+)", "actions", self._run),
        ):
            if found := re.fullmatch(pattern, match["rest"]):
                if permission in repo.forbidden:
                    raise error(403, "Resource not accessible by personal access token")
                return endpoint(repo, *found.groups())
        raise error(404, "Not Found")

    def _url(self, **changes):
        return f"{self._github.url}{self._path}?{urlencode(self._query | changes)}".rstrip("?")

    def _link_next(self, **changes):
        self._headers["link"] = f'<{self._url(page=self._number + 1, **changes)}>; rel="next"'

    def _page(self, items):
        if self._number * self._size < len(items):
            self._link_next()
        return items[(self._number - 1) * self._size :][: self._size]

    def _owned(self, kind, owner):
        repos = list(self._github.repos.values())
        repos = [repo for repo in repos if repo.name.lower().startswith(f"{owner.lower()}/")]
        if not repos or (kind == "orgs" and owner in self._github.users):
            raise error(404, "Not Found")
        return [_show_repo(repo) for repo in self._page(repos)]

    def _issues(self, repo):
        query = self._query
        by, is_descending = f"{query.get('sort', 'created')}_at", query.get("direction", "desc") == "desc"
        shown = [
            (f"{stamp(getattr(issue, by))} {issue.number:09}", issue)
            for issue in list(repo.issues.values())
            if (repo.has_issues or issue.is_pull_request)
            and query.get("state", "open") in ("all", "closed" if issue.closed_at else "open")
            and ("since" not in query or stamp(issue.updated_at) >= query["since"])
        ]
        shown.sort(reverse=is_descending)
        if not self._github.issue_cursors:
            return [_show_issue(issue) for _, issue in self._page(shown)]
        if after := query.get("after"):
            shown = [(key, issue) for key, issue in shown if (key < after if is_descending else key > after)]
        elif self._number > 1:
            raise error(422, "Pagination with the page parameter is not supported")
        if len(shown) > self._size:
            self._link_next(after=shown[self._size - 1][0])
        return [_show_issue(issue) for _, issue in shown[: self._size]]

    def _ref(self, repo, branch):
        return {"ref": f"refs/heads/{branch}", "object": {"type": "commit", "sha": _commit(repo, branch).sha}}

    def _commits(self, repo):
        head = _commit(repo, self._query.get("sha", repo.default_branch))
        return [_show_commit(commit) for commit in self._page(head.log())]

    def _compare(self, repo, base, head):
        old, new = _commit(repo, base).ancestry(), _commit(repo, head).ancestry()
        shared = set(old) & set(new)
        added = [commit for commit in reversed(new) if commit not in shared]
        if len(shared) < len(old):
            status = "diverged" if added else "behind"
        else:
            status = "ahead" if added else "identical"
        commits = [_show_commit(commit) for commit in self._page(added)]
        return {"status": status, "total_commits": len(added), "commits": commits}

    def _releases(self, repo):
        return [_show_release(release) for release in self._page(repo.releases[::-1])]

    def _runs(self, repo):
        runs, listed = repo.retained_runs(), None
        if created := self._query.get("created"):
            if not created.startswith("<="):
                raise error(422, "The fake knows only created=<=TIME")
            latest = datetime.fromisoformat(created[2:])
            newer = bisect_left(runs, True, key=lambda run: run.created_at <= latest)
            runs, listed = runs[newer:], _FILTERED_RUNS_CAP
        elif self._number * self._size > _RUNS_CAP:
            raise error(422, "Pagination is limited for this resource")
        return {
            "total_count": len(runs),
            "workflow_runs": [_show_run(run) for run in self._page(runs[:listed])],
        }

    def _run(self, repo, run_id):
        for run in repo.retained_runs():
            if run.id == int(run_id):
                return _show_run(run)
        raise error(404, "Not Found")


def _commit(repo, ref):
    if not repo.branches:
        raise error(409, "Git Repository is empty.")
    if commit := repo.branches.get(ref) or repo.commits.get(ref):
        return commit
    raise error(404, "Not Found")


def _show_repo(repo):
    return {
        "id": repo.id,
        "full_name": repo.name,
        "html_url": f"https://github.example/{repo.name}",
        "default_branch": repo.default_branch,
        "created_at": stamp(repo.created_at),
        "pushed_at": stamp(repo.head and repo.head.at),
        "has_issues": repo.has_issues,
        "fork": repo.fork,
        "archived": repo.archived,
    }


def _show_issue(issue):
    shown = {
        "number": issue.number,
        "title": f"Issue {issue.number}",
        "body": "Confidential steps to reproduce",
        "user": None,
        "state": "closed" if issue.closed_at else "open",
        "state_reason": issue.state_reason,
        "labels": [{"name": label} for label in issue.labels],
        "type": issue.type and {"name": issue.type},
        "created_at": stamp(issue.created_at),
        "updated_at": stamp(issue.updated_at),
        "closed_at": stamp(issue.closed_at),
    }
    if issue.is_pull_request:
        shown["pull_request"] = {"merged_at": stamp(issue.merged_at)}
    return shown


def _show_commit(commit):
    person = {"name": commit.author, "email": f"{commit.author}@people.example", "date": stamp(commit.at)}
    parents = [{"sha": commit.previous.sha}] * (1 + commit.is_merge) if commit.previous else []
    return {"sha": commit.sha, "commit": {"author": person, "committer": person}, "parents": parents}


def _show_release(release):
    return {
        "tag_name": release.tag,
        "name": release.name,
        "draft": release.published_at is None,
        "prerelease": release.prerelease,
        "published_at": stamp(release.published_at),
        "assets": [{"download_count": release.downloads}],
    }


def _show_run(run):
    return {
        "id": run.id,
        "name": run.name,
        "workflow_id": zlib.crc32(str(run.name).encode()),
        "event": run.event,
        "head_branch": run.branch,
        "status": "completed" if run.conclusion else "in_progress",
        "conclusion": run.conclusion,
        "run_attempt": run.attempt,
        "created_at": stamp(run.created_at),
        "run_started_at": stamp(run.started_at),
        "updated_at": stamp(run.updated_at),
    }
