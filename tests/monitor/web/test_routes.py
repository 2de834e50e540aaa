import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urljoin
from xml.etree import ElementTree

import pytest

from monitor.presentation.json_views import fleet_document, target_document
from monitor.store import SourceHealth
from tests.monitor.web.examples import FAILING, NOW, bare, changed, every_state, simulated, snapshot
from tests.monitor.web.reading import Page

ROUTES = ("", "repos/simulated/busy", "api/repos", "api/repos/simulated/busy", "badge/simulated/busy.svg")
MANUAL = Path(__file__).parents[3] / "docs" / "http.md"
KEYED_BY_DATA = ("sources", "weights", "reliability", "failure_streaks", "open_regressions", "fixes_by_rule")


def as_json(document):
    return json.loads(json.dumps(document))


@pytest.mark.parametrize("path", ROUTES)
def test_head_gives_the_headers_of_get_and_other_methods_are_refused(site, path):
    site.show(simulated("busy"))
    got, head, post = (site.get(path, method) for method in ("GET", "HEAD", "POST"))
    assert (got.status_code, head.status_code, post.status_code) == (200, 200, 405)
    assert head.headers["Content-Length"] == str(len(got.content))
    assert post.headers["Allow"] == "GET, HEAD"
    assert got.headers["Content-Security-Policy"].startswith("default-src 'none';")
    assert "unsafe" not in got.headers["Content-Security-Policy"]
    assert got.headers["X-Content-Type-Options"] == "nosniff"


def test_the_fleet_json_is_the_status_document_and_follows_the_snapshot(site):
    for targets in (every_state(), every_state()[:1], ()):
        site.show(*targets)
        assert site.get("api/repos").json() == as_json(fleet_document(snapshot(*targets)))


def test_a_targets_json_adds_the_plot_data_and_takes_any_letter_case(site):
    site.show(*every_state())
    document = site.get("api/repos/Simulated/BUSY/").json()
    assert document == as_json(target_document(simulated("busy"), with_charts=True))
    assert document["estimates"]["charts"]["fan"]["mean"][-1] > 0


@pytest.mark.parametrize("asked", ["simulated/bussy", "busy"])
def test_an_unknown_name_gets_suggestions(site, asked):
    site.show(*every_state())
    page, document = site.get(f"repos/{asked}"), site.get(f"api/repos/{asked}")
    assert (page.status_code, document.status_code) == (404, 404)
    assert f"{site.url}repos/simulated/busy" in [urljoin(page.url, link) for link in Page(page.text).links]
    assert document.json()["similar"][0] == "simulated/busy"


@pytest.mark.parametrize(
    "path",
    ["a/b/c/", "repos", "repos/", "repos/%ff%00", pytest.param("repos/" + "x" * 50_000, id="long"), "badge/"],
)
def test_any_other_address_gets_a_404_that_leads_home(site, path):
    site.show(simulated("busy"))
    reply = site.get(path)
    assert reply.status_code == 404
    assert urljoin(reply.url, Page(reply.text).links[0]) == site.url


def test_the_manual_names_every_json_field(site):
    def fields(value):
        if isinstance(value, list):
            return {name for item in value for name in fields(item)}
        if not isinstance(value, dict):
            return set()
        inner = [
            list(item.values()) if key in KEYED_BY_DATA and isinstance(item, dict) else item
            for key, item in value.items()
        ]
        return set(value) | fields(inner)

    site.show(*every_state())
    documents = [site.get(path).json() for path in ("api/repos", "api/repos/simulated/converging")]
    assert {name for name in fields(documents) if f"`{name}`" not in MANUAL.read_text("utf-8")} == set()


def test_an_unknown_api_route_answers_in_json(site):
    reply = site.get("api/targets")
    assert reply.status_code == 404
    assert "/api/repos" in reply.json()["error"]


def test_links_hold_where_the_names_slash_was_encoded(site):
    site.show(simulated("busy"))
    reply = site.get("repos/simulated%2Fbusy")
    assert reply.status_code == 200
    assert urljoin(reply.url, Page(reply.text).links[0]) == site.url


def test_a_page_reloads_itself_until_every_source_is_in(site):
    busy = simulated("busy")
    behind = changed(
        busy, name="acme/behind", sources={**busy.sources, "runs": SourceHealth(read=40, expected=900)}
    )
    waiting = bare("acme/waiting", SourceHealth(error="The quota is used up.", read=300, waits_until=NOW))
    site.show(waiting, bare("acme/refused", FAILING), busy, behind)
    paths = ("", "repos/acme/waiting", "repos/acme/behind", "repos/acme/refused", "repos/simulated/busy")
    assert [path for path in paths if "Refresh" in site.get(path).headers] == list(paths[:3])
    assert "The CI runs are still being read, 40 of about 900 so far." in site.get(paths[2]).text
    assert "300 so far, and waiting for GitHub" in site.get(paths[1]).text
    assert "no data" not in site.get(paths[1]).text
    site.show(bare("acme/refused", FAILING), busy)
    assert "Refresh" not in site.get("").headers


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("simulated/regression", 200, "reliability (simulated): dropped"),
        ("simulated/unlabelled", 200, "reliability (simulated): cannot tell"),
        ("acme/syncing", 200, "reliability: cannot tell"),
        ("acme/old", 200, "reliability: stale"),
        ("acme/gone", 404, "reliability: not found"),
    ],
)
def test_the_badge_says_the_state(site, name, status, words):
    site.show(*every_state(), changed(simulated("busy"), name="acme/old", kind="github", stale=True))
    reply = site.get(f"badge/{name}.svg")
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "image/svg+xml")
    assert ElementTree.fromstring(reply.content).get("aria-label") == words


def test_readers_at_once_get_what_one_reader_gets(site):
    site.show(*every_state())
    paths = [*ROUTES, "repos/simulated/quiet", "repos/bench.csv"] * 4
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda path: site.get(path).content, paths))
    assert together == [site.get(path).content for path in paths]
