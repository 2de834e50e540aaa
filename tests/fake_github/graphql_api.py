"""The part of GitHub's GraphQL schema that has commits. Queries are really validated against it."""

from functools import cache, lru_cache

import graphql

from tests.fake_github.messages import Reply, stamp

_SCHEMA = """
scalar DateTime
scalar GitObjectID
type Query { repository(owner: String!, name: String!): Repository }
type Repository { databaseId: Int  object(oid: GitObjectID): GitObject }
interface GitObject { oid: GitObjectID! }
type Commit implements GitObject {
  oid: GitObjectID!
  committedDate: DateTime!
  additions: Int!
  deletions: Int!
  author: GitActor
  parents(first: Int): Commits!
  history(first: Int!, after: String): Commits!
}
type GitActor { name: String  email: String }
type Commits { totalCount: Int!  pageInfo: PageInfo!  nodes: [Commit] }
type PageInfo { hasNextPage: Boolean!  endCursor: String }
"""


@cache
def _schema():
    return graphql.build_schema(_SCHEMA)


@lru_cache(maxsize=128)
def _checked(query):
    document = graphql.parse(query)
    return document, graphql.validate(_schema(), document)


def answer(github, request):
    def repository(_, owner, name):
        repo = github.find(f"{owner}/{name}")
        if repo is None or "contents" in repo.forbidden:
            raise LookupError(f"Could not resolve to a Repository with the name '{owner}/{name}'.")
        return {"databaseId": repo.id, "object": lambda _, oid: _show(repo.commits.get(oid))}

    document, errors = _checked(request.body["query"])
    if errors:
        return Reply(200, {"errors": [error.formatted for error in errors]})
    result = graphql.execute_sync(
        _schema(), document, {"repository": repository}, variable_values=request.body.get("variables")
    )
    return Reply(200, result.formatted)


def _show(commit):
    """A commit whose `lines` is None fails as GitHub's very large ones do: the whole node is null."""
    if commit is None:
        return None

    def history(_, first, after=None):
        if first > 100:
            raise ValueError("At most 100 records can be asked for.")
        log, start = commit.log(), int(after or 0)
        end = start + first
        position = {"hasNextPage": end < len(log), "endCursor": str(end)}
        return {
            "totalCount": len(log),
            "nodes": [_show(each) for each in log[start:end]],
            "pageInfo": position,
        }

    return {
        "__typename": "Commit",
        "oid": commit.sha,
        "committedDate": stamp(commit.at),
        "additions": commit.lines and commit.lines - commit.lines // 3,
        "deletions": commit.lines and commit.lines // 3,
        "author": {"name": commit.author, "email": f"{commit.author}@people.example"},
        "parents": {"totalCount": 1 + commit.is_merge if commit.previous else 0},
        "history": history,
    }
