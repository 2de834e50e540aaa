"""The JSON in which the REST API shows each kind of thing."""

import zlib

from tests.fake_github.messages import stamp


def show_repo(repo):
    return {
        "id": repo.id,
        "full_name": repo.name,
        "html_url": f"https://github.example/{repo.name}",
        "default_branch": repo.default_branch,
        "created_at": stamp(repo.created_at),
        "pushed_at": stamp(repo.pushed_at),
        "clone_url": repo.clone_url,
        "size": repo.size_kb,
        "has_issues": repo.has_issues,
        "fork": repo.fork,
        "archived": repo.archived,
        "private": repo.private,
    }


def show_issue(issue):
    shown = {
        "number": issue.number,
        "title": issue.title or f"Issue {issue.number}",
        "body": issue.body,
        "user": issue.author
        and {"login": issue.author, "type": "Bot" if "[bot]" in issue.author else "User"},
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
    return shown | issue.extra


def show_commit(commit):
    person = {"name": commit.author, "email": f"{commit.author}@people.example", "date": stamp(commit.at)}
    parents = [{"sha": commit.previous.sha}] * (1 + commit.is_merge) if commit.previous else []
    return {"sha": commit.sha, "commit": {"author": person, "committer": person}, "parents": parents}


def show_release(release):
    return {
        "tag_name": release.tag,
        "name": release.name,
        "draft": release.published_at is None,
        "prerelease": release.prerelease,
        "created_at": stamp(release.created_at or release.published_at),
        "published_at": stamp(release.published_at),
        "assets": [{"download_count": release.downloads}],
    }


def show_run(run):
    workflow = show_workflow(run.name)
    return {
        "id": run.id,
        "name": run.title or run.name,
        "display_title": run.title or "The commit's subject",
        "workflow_id": workflow["id"],
        "path": run.name and workflow["path"],
        "run_number": run.number,
        "event": run.event,
        "head_branch": run.branch,
        "status": "completed" if run.conclusion else "in_progress",
        "conclusion": run.conclusion,
        "run_attempt": run.attempt,
        "created_at": stamp(run.created_at),
        "run_started_at": stamp(run.started_at),
        "updated_at": stamp(run.updated_at),
    }


def show_workflow(name):
    workflow_id = zlib.crc32(str(name).encode())
    return {"id": workflow_id, "name": name, "path": f".github/workflows/{str(name).lower()}.yml"}
