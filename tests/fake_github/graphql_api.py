"""The part of GitHub's GraphQL schema that has commits and tags. Queries are really validated against it."""

from datetime import timedelta
from functools import cache, lru_cache

import graphql

from tests.fake_github.messages import TOO_SLOW, Reply, stamp

_SCHEMA = """
scalar DateTime
scalar GitObjectID
type Query { repository(owner: String!, name: String!): Repository }
scalar GitTimestamp
type Repository {
  databaseId: Int
  object(oid: GitObjectID): GitObject
  refs(refPrefix: String!, first: Int!, after: String, orderBy: RefOrder): Refs
}
input RefOrder { field: RefOrderField!  direction: OrderDirection! }
enum RefOrderField { TAG_COMMIT_DATE }
enum OrderDirection { DESC }
type Refs { totalCount: Int!  pageInfo: PageInfo!  nodes: [Ref] }
type Ref { name: String!  target: GitObject }
type Tag implements GitObject { oid: GitObjectID!  tagger: GitActor  target: GitObject! }
type Blob implements GitObject { oid: GitObjectID! }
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
type GitActor { name: String  email: String  date: GitTimestamp }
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
        return {
            "databaseId": repo.id,
            "object": lambda _, oid: _show(repo.commits.get(oid)),
            "refs": lambda _, first, after=None, **order: _tags(repo, first, after),
        }

    if request.body["variables"].get("size", 0) > github.largest_page:
        return TOO_SLOW
    document, errors = _checked(request.body["query"])
    if errors:
        return Reply(200, {"errors": [error.formatted for error in errors]})
    result = graphql.execute_sync(
        _schema(), document, {"repository": repository}, variable_values=request.body.get("variables")
    )
    return Reply(200, result.formatted)


def _page(items, show, first, after):
    if first > 100:
        raise ValueError("At most 100 records can be asked for.")
    start = int(after or 0)
    position = {"hasNextPage": start + first < len(items), "endCursor": str(start + first)}
    return {"totalCount": len(items), "nodes": map(show, items[start : start + first]), "pageInfo": position}


def _tags(repo, first, after):
    tags = sorted(repo.all_tags().items(), key=lambda tag: (stamp(tag[1]) or "", tag[0]), reverse=True)
    return _page(tags, _show_tag, first, after)


def _show_tag(tag):
    """One whose name starts with v is annotated, an hour after its commit. One with no time is on a file."""
    name, at = tag
    target = {"__typename": "Commit", "committedDate": stamp(at)} if at else {"__typename": "Blob"}
    if at and name.startswith("v"):
        commit = target | {"committedDate": stamp(at - timedelta(hours=1))}
        target = {"__typename": "Tag", "tagger": {"date": stamp(at)}, "target": commit}
    return {"name": name, "target": target}


def _show(commit):
    """A commit whose `lines` is None fails as GitHub's very large ones do: the whole node is null."""
    if commit is None:
        return None

    return {
        "__typename": "Commit",
        "oid": commit.sha,
        "committedDate": stamp(commit.at),
        "additions": commit.lines and commit.lines - commit.lines // 3,
        "deletions": commit.lines and commit.lines // 3,
        "author": {"name": commit.author, "email": f"{commit.author}@people.example"},
        "parents": {"totalCount": 1 + commit.is_merge if commit.previous else 0},
        "history": lambda _, first, after=None: _page(commit.log(), _show, first, after),
    }
