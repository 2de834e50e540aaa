"""Compose, the image, systemd and Kubernetes, as far as they can be checked without starting them."""

import json
import re
import shutil
import sys
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import kubernetes_validate
import pytest
from typer.main import get_command

from monitor.cli.app import app
from monitor.settings import Flags, Settings, load_settings
from tests.daemons import ROOT
from tests.deploy.shipped import DEPLOY, passes, read_yaml
from tests.programs import needs

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
UNIT = (DEPLOY / "systemd/relmon.service").read_text()
SERVICES = read_yaml("compose.yaml")["services"]
IMAGE_COMMAND = json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])


def parsed(arguments):
    """The options, as relmon's own command line reads them."""
    command, *rest = arguments
    return get_command(app).commands[command].make_context(command, rest).params


def on_the_host(service, path):
    """The file of the checkout that a service sees at that path."""
    mounts = (volume.split(":") for volume in SERVICES[service]["volumes"] if volume.startswith("."))
    (found,) = (
        DEPLOY / source / Path(path).relative_to(at) for source, at, _ in mounts if path.startswith(at)
    )
    return found


def test_compose_files_match_the_schema():
    files = DEPLOY.glob("compose*.yaml")
    passes(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", *files)


def test_compose_publishes_on_loopback_only_and_has_no_default_password():
    assert all(port.startswith("127.0.0.1:") for service in SERVICES.values() for port in service["ports"])
    assert re.fullmatch(r"\$\{\w+:\?.+\}", SERVICES["grafana"]["environment"]["GF_SECURITY_ADMIN_PASSWORD"])


def test_compose_services_find_each_other():
    settings = read_yaml("prometheus/prometheus.yml")
    groups = (*settings["scrape_configs"], *settings["alerting"]["alertmanagers"])
    called = {target for group in groups for target in group["static_configs"][0]["targets"]}
    called.add(
        urlsplit(read_yaml("grafana/provisioning/datasources/prometheus.yml")["datasources"][0]["url"]).netloc
    )
    listening = {f"{name}:{service['ports'][0].rpartition(':')[2]}" for name, service in SERVICES.items()}
    assert called == listening - {"grafana:3000"}
    for command in (IMAGE_COMMAND, read_yaml("compose.demo.yaml")["services"]["relmon"]["command"]):
        assert parsed(command)["listen"].replace("0.0.0.0", "relmon") in called


def test_compose_services_find_their_files():
    assert on_the_host("relmon", str(parsed(IMAGE_COMMAND)["config"])).is_file()
    for service in ("prometheus", "alertmanager"):
        assert on_the_host(service, SERVICES[service]["command"][0].removeprefix("--config.file=")).is_file()
    (provider,) = read_yaml("grafana/provisioning/dashboards/relmon.yml")["providers"]
    home = on_the_host(
        "grafana", SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    )
    assert home in on_the_host("grafana", provider["options"]["path"]).iterdir()


def test_the_settings_work_once_their_examples_are_uncommented(tmp_path):
    shipped, edited = DEPLOY / "settings/relmon.yaml", tmp_path / "relmon.yaml"
    assert load_settings(Flags(config=shipped)).targets == ()
    edited.write_text(shipped.read_text().replace("\n#  ", "\n  "))
    assert [target.goals.min_reliability for target in load_settings(Flags(config=edited)).targets] == [
        0.8,
        0.8,
    ]


def test_the_image_is_built_from_what_the_package_needs_and_nothing_else():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = {
        pattern.rstrip("*") for pattern in project["tool"]["setuptools"]["packages"]["find"]["include"]
    }
    first, *patterns = (line for line in (ROOT / ".dockerignore").read_text().splitlines() if line[0] != "#")
    assert first == "*"
    let_in = {pattern[1:] for pattern in patterns if pattern.startswith("!")}
    assert let_in == packages | {
        "pyproject.toml",
        "constraints.txt",
        "LICENSE",
        "deploy/probe.py",
        project["project"]["readme"],
    }


@needs("systemd-analyze")
def test_systemd_accepts_the_unit_and_rates_it_well_confined(tmp_path):
    unit = tmp_path / "relmon.service"
    # The check wants the program to exist.
    unit.write_text(UNIT.replace("/opt/relmon/bin/relmon", shutil.which("true")))
    # An unknown key is only a warning.
    assert "relmon.service" not in passes("systemd-analyze", "verify", unit)
    passes("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_the_unit_checks_the_settings_that_it_runs_on():
    start, check = (parsed(line.split()) for line in re.findall(r"=/opt/relmon/bin/relmon (.*)", UNIT))
    assert start["config"] == check["file"]
    assert str(start["state_dir"]) == "/var/lib/" + re.search(r"^StateDirectory=(.*)", UNIT, re.MULTILINE)[1]


@pytest.mark.parametrize(
    "name", ["deployment", "maintenance-pod", "network-policy", "service", "volume-claim"]
)
def test_kubernetes_manifests_match_the_schema(name):
    assert kubernetes_validate.validate(read_yaml(f"kubernetes/{name}.yaml"), "1.32", strict=True) == "1.32"


def test_kustomize_lists_every_manifest_and_dashboard():
    kustomization = read_yaml("kustomization.yaml")
    listed = kustomization["resources"] + [
        name for one in kustomization["configMapGenerator"] for name in one["files"]
    ]
    present = {
        path
        for folder in ("kubernetes", "settings", "grafana/dashboards")
        for path in (DEPLOY / folder).iterdir()
    }
    assert {DEPLOY / name for name in listed} == present - {DEPLOY / "kubernetes/maintenance-pod.yaml"}


def test_the_monitor_reaches_the_pod_through_the_service():
    template = read_yaml("kubernetes/deployment.yaml")["spec"]["template"]
    service, monitor = (
        read_yaml("kubernetes/service.yaml"),
        read_yaml("kubernetes/service-monitor.yaml")["spec"],
    )
    (served,), (port,) = service["spec"]["ports"], template["spec"]["containers"][0]["ports"]
    assert monitor["selector"]["matchLabels"] == service["metadata"]["labels"]
    assert service["spec"]["selector"] == template["metadata"]["labels"]
    assert (monitor["endpoints"][0]["port"], served["targetPort"]) == (served["name"], port["name"])
    assert parsed(IMAGE_COMMAND)["listen"] == f"0.0.0.0:{port['containerPort']}"


def test_the_network_policy_covers_the_pod_and_opens_its_port_to_prometheus_alone():
    template = read_yaml("kubernetes/deployment.yaml")["spec"]["template"]
    policy = read_yaml("kubernetes/network-policy.yaml")["spec"]
    assert policy["podSelector"]["matchLabels"] == template["metadata"]["labels"]
    (rule,) = policy["ingress"]
    assert [one["port"] for one in rule["ports"]] == [template["spec"]["containers"][0]["ports"][0]["name"]]
    assert [set(peer) for peer in rule["from"]] == [{"namespaceSelector", "podSelector"}]


def test_an_upgrade_is_a_new_tag_and_has_one_writer_at_a_time():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert read_yaml("kustomization.yaml")["images"][0]["newTag"] == version
    deployment = read_yaml("kubernetes/deployment.yaml")["spec"]
    assert (deployment["replicas"], deployment["strategy"]["type"]) == (1, "Recreate")


def test_backups_find_the_store_from_the_images_folder_also_in_the_maintenance_pod():
    folder = Path(re.findall(r"^WORKDIR (.*)", DOCKERFILE, re.MULTILINE)[-1])
    assert folder / Settings().state_dir == Path(parsed(IMAGE_COMMAND)["state_dir"])
    daemon = read_yaml("kubernetes/deployment.yaml")["spec"]["template"]["spec"]
    maintenance = read_yaml("kubernetes/maintenance-pod.yaml")["spec"]
    assert maintenance["securityContext"] == daemon["securityContext"]
    assert all(one in daemon["volumes"] for one in maintenance["volumes"])
    assert {"name": "state", "mountPath": str(folder)} in maintenance["containers"][0]["volumeMounts"]


def test_the_pod_runs_as_the_images_user_and_keeps_its_store_on_the_volume():
    pod = read_yaml("kubernetes/deployment.yaml")["spec"]["template"]["spec"]
    user = int(re.search(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[1])
    assert pod["securityContext"]["runAsUser"] == user != 0
    mounts = {mount["name"]: Path(mount["mountPath"]) for mount in pod["containers"][0]["volumeMounts"]}
    claimed = next(volume["name"] for volume in pod["volumes"] if "persistentVolumeClaim" in volume)
    options = parsed(IMAGE_COMMAND)
    assert Path(options["state_dir"]).is_relative_to(mounts[claimed])
    assert Path(options["config"]).parent == mounts["settings"]


def test_grafana_keeps_the_plugins_of_its_image():
    assert SERVICES["grafana"]["environment"]["GF_PLUGINS_PREINSTALL_AUTO_UPDATE"] == "false"


def test_git_is_there_to_run_and_has_room_for_clones():
    assert re.search(r"apt-get install .* git\b", DOCKERFILE.rpartition("\nFROM ")[2])
    assert not re.search(r"^(NoExecPaths|TasksMax|PrivateNetwork|IPAddressDeny|RootDirectory)=", UNIT, re.M)
    assert read_yaml("kubernetes/network-policy.yaml")["spec"]["policyTypes"] == ["Ingress"]
    room = read_yaml("kubernetes/volume-claim.yaml")["spec"]["resources"]["requests"]["storage"]
    assert int(room.removesuffix("Gi")) >= 20
