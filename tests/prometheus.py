"""A real Prometheus on loopback."""

from contextlib import contextmanager

import requests
import yaml

from tests.programs import free_port, running, wait_for


class Prometheus:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"

    def query(self, expression, **parameters):
        reply = requests.post(
            f"{self.url}/api/v1/query", {"query": expression, **parameters}, timeout=60
        ).json()
        assert reply["status"] == "success", (expression, reply)
        return reply["data"]["result"]


def scraping(*addresses, **keys):
    """Settings that scrape those addresses every second. The keys are the job's."""
    job = {"job_name": "relmon", "honor_labels": True, "static_configs": [{"targets": list(addresses)}]}
    return {"global": {"scrape_interval": "1s", "evaluation_interval": "1s"}, "scrape_configs": [job | keys]}


@contextmanager
def prometheus(folder, settings):
    """Its blocks are in `folder/tsdb`."""
    port, file = free_port(), folder / "prometheus.yml"
    file.write_text(yaml.safe_dump(settings))
    flags = (
        f"--config.file={file}",
        f"--storage.tsdb.path={folder / 'tsdb'}",
        "--storage.tsdb.retention.time=2y",
        f"--web.listen-address=127.0.0.1:{port}",
    )
    with running("prometheus", *flags, log=folder / "prometheus.log"):
        server = Prometheus(port)
        wait_for(lambda: requests.get(f"{server.url}/-/ready", timeout=60).ok)
        yield server
