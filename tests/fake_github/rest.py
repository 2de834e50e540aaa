"""The REST endpoints that relmon reads."""

import re
from bisect import bisect_left
from datetime import datetime, timedelta
from urllib.parse import urlencode

from tests.fake_github import shapes
from tests.fake_github.messages import TOO_SLOW, Reply, error, stamp

REPO_PATH = re.compile(r"/(?:repos/(?P<name>[^/]+/[^/]+)|repositories/(?P<id>\d+))(?P<rest>.*)")
_FILTERED_RUNS_CAP = 1000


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
        if "per_page" in self._query and self._size > self._github.largest_page:
            return TOO_SLOW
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
            ("", "metadata", shapes.show_repo),
            ("/issues", "issues", self._issues),
            (r"/issues/(\d+)", "issues", self._issue),
            ("/labels", "issues", self._labels),
            ("/pulls", "pulls", self._pulls),
            ("/tags", "contents", self._tags),
            ("/actions/workflows", "actions", self._workflows),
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
            self._headers["link"] += f', <{self._url(page=-(-len(items) // self._size))}>; rel="last"'
        return items[(self._number - 1) * self._size :][: self._size]

    def _owned(self, kind, owner):
        repos = list(self._github.repos.values())
        repos = [repo for repo in repos if repo.name.lower().startswith(f"{owner.lower()}/")]
        if not repos or (kind == "orgs" and owner in self._github.users):
            raise error(404, "Not Found")
        return [shapes.show_repo(repo) for repo in self._page(repos)]

    def _issues(self, repo):
        query = self._query
        by, is_descending = f"{query.get('sort', 'created')}_at", query.get("direction", "desc") == "desc"
        since = datetime.fromisoformat(query["since"]) if "since" in query else None
        if since and self._github.since_is_exclusive:
            since += timedelta(seconds=1)
        shown = [
            (f"{stamp(issue.listed_at or getattr(issue, by))} {issue.number:09}", issue)
            for issue in list(repo.issues.values())
            if _is_visible(repo, issue)
            and query.get("state", "open") in ("all", "closed" if issue.closed_at else "open")
            and (not since or (issue.listed_at or issue.updated_at) >= since)
        ]
        shown.sort(reverse=is_descending)
        if not self._github.issue_cursors:
            return [shapes.show_issue(issue) for _, issue in self._page(shown)]
        if after := query.get("after"):
            shown = [(key, issue) for key, issue in shown if (key < after if is_descending else key > after)]
        elif self._number > 1:
            raise error(422, "Pagination with the page parameter is not supported")
        if len(shown) > self._size:
            self._link_next(after=shown[self._size - 1][0])
        return [shapes.show_issue(issue) for _, issue in shown[: self._size]]

    def _issue(self, repo, number):
        if path := repo.transferred.get(int(number)):
            raise error(301, "Moved Permanently", {"location": self._github.url + path})
        if (issue := repo.issues.get(int(number))) is None:
            raise error(410, "This issue was deleted")
        if "plain issues" in repo.forbidden and not issue.is_pull_request:
            raise error(403, "Resource not accessible by personal access token")
        if not _is_visible(repo, issue):
            raise error(404, "Not Found")
        return shapes.show_issue(issue)

    def _labels(self, repo):
        names = {label for issue in list(repo.issues.values()) for label in issue.labels}
        return [{"name": name} for name in self._page(sorted(names))]

    def _pulls(self, repo):
        pulls = [issue for issue in list(repo.issues.values()) if issue.is_pull_request]
        return [shapes.show_issue(pull) for pull in self._page(pulls[::-1])]

    def _tags(self, repo):
        tags = sorted(repo.all_tags().items(), reverse=True)
        return [{"name": name, "commit": {"sha": f"of {at}"}} for name, at in self._page(tags)]

    def _workflows(self, repo):
        names = list(dict.fromkeys(run.name for run in list(repo.runs.values())))
        return {
            "total_count": len(names),
            "workflows": [shapes.show_workflow(name) for name in self._page(names)],
        }

    def _ref(self, repo, branch):
        return {"ref": f"refs/heads/{branch}", "object": {"type": "commit", "sha": _commit(repo, branch).sha}}

    def _commits(self, repo):
        head = _commit(repo, self._query.get("sha", repo.default_branch))
        return [shapes.show_commit(commit) for commit in self._page(head.log())]

    def _compare(self, repo, base, head):
        old, new = _commit(repo, base).ancestry(), _commit(repo, head).ancestry()
        shared = set(old) & set(new)
        added = [commit for commit in reversed(new) if commit not in shared]
        if len(shared) < len(old):
            status = "diverged" if added else "behind"
        else:
            status = "ahead" if added else "identical"
        listed = added[: self._github.most_compared]
        commits = [shapes.show_commit(commit) for commit in self._page(listed)]
        return {"status": status, "ahead_by": len(added), "total_commits": len(listed), "commits": commits}

    def _releases(self, repo):
        drafts_first = sorted(repo.releases, key=lambda release: release.published_at is None)[::-1]
        return [shapes.show_release(release) for release in self._page(drafts_first)]

    def _runs(self, repo):
        runs, listed = repo.retained_runs(), None
        if created := self._query.get("created"):
            if not created.startswith("<="):
                raise error(422, "The fake knows only created=<=TIME")
            latest = datetime.fromisoformat(created[2:])
            latest = min(latest, repo.indexed_until or latest)
            newer = bisect_left(runs, True, key=lambda run: run.created_at <= latest)
            runs, listed = runs[newer:], _FILTERED_RUNS_CAP
        elif self._number * self._size > self._github.most_runs_paged:
            raise error(422, "Pagination is limited for this resource")
        runs = runs[: self._github.most_runs_listed]
        return {
            "total_count": len(runs),
            "workflow_runs": [shapes.show_run(run) for run in self._page(runs[:listed])],
        }

    def _run(self, repo, run_id):
        for run in repo.retained_runs():
            if run.id == int(run_id):
                return shapes.show_run(run)
        raise error(404, "Not Found")


def _is_visible(repo, issue):
    if issue.is_pull_request:
        return "pulls" not in repo.forbidden
    return repo.has_issues and "plain issues" not in repo.forbidden


def _commit(repo, ref):
    if not repo.branches:
        raise error(409, "Git Repository is empty.")
    if commit := repo.branches.get(ref) or repo.commits.get(ref):
        return commit
    raise error(404, "Not Found")
