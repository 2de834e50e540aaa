"""Made-up reports in the shapes that well-known tools print. The project is at 5.2, and all else at 4.1."""

from datetime import UTC, datetime

import pytest

from connectors.records import Release
from connectors.versions.excerpt import body_excerpt
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import release_lines

RELEASES = [
    Release(f"v{version}", "", datetime(2024, month, 1, tzinfo=UTC))
    for month, version in enumerate(("4.1.0", "5.1.0", "5.2.0"), 1)
]
PACKAGES = "".join(f"dep{at}x : 4.1.{at}\n" for at in range(40))
ENVINFO = "System:\n OS: macOS 4.1\n Memory: 4.1 GB / 16.00 GB\nBinaries:\n Node: 4.1.0 - /usr/bin/node\n"
REPORTS = [
    (
        "kubernetes/kubernetes",
        "Kubernetes version",
        "$ kubectl version\nClient Version: v5.2.1\nKustomize Version: v4.1.4-0.2023\nServer Version: v5.2.0",
    ),
    (
        "kubernetes/kubernetes",
        "Kubernetes version",
        'Server Version: version.Info{Major:"5", Minor:"2", GitVersion:"v5.2.4", GoVersion:"go4.1.8"}',
    ),
    (
        "flutter/flutter",
        "Flutter Doctor output",
        "[✓] Flutter (Channel stable, 5.2.0, on macOS 4.1)\n• Dart 4.1.0",
    ),
    (
        "pytorch/pytorch",
        "Versions",
        "Collecting environment information...\nPyTorch version: 5.2.0+cu121\n"
        "CUDA used to build PyTorch: 4.1\nROCM used to build PyTorch: N/A\n[pip3] torchvision==4.1.0\n"
        "[conda] pytorch-cuda 4.1",
    ),
    (
        "pandas-dev/pandas",
        "Installed Versions",
        "INSTALLED VERSIONS\n---\ncommit : 0f43794\npython : 4.1.4\nOS-release : 4.1.0\n"
        f"Version : Darwin Kernel Version 4.1.0\n\npandas : 5.2.0\n{PACKAGES}pandas_gbq : 4.1.0",
    ),
    (
        "pandas-dev/pandas",
        "Installed Versions",
        "python : 3.9.4\nOS : Windows\nVersion : 4.1.19045\npandas : 5.2.0",
    ),
    ("numpy/numpy", "Python and NumPy Versions:", "5.2.0\n3.11.4 (main, Jul 5 2023) [GCC 4.1.0]"),
    (
        "hashicorp/terraform",
        "Terraform Version",
        "Terraform v5.2.0\non linux_amd64\n+ provider hashicorp/aws v4.1.0\n"
        "Your version of Terraform is out of date! The latest version\nis 5.3.0.",
    ),
    (
        "sveltejs/svelte",
        "System Info",
        f"{ENVINFO}npmPackages:\n @sveltejs/kit: ^4.1.0 => 4.1.0\n svelte: ^5.1.0 => 5.2.1",
    ),
    (
        "vitejs/vite",
        "System Info",
        f"{ENVINFO}npmPackages:\n @vitejs/plugin-vue: 4.1.0\n vite: ~5.1.0 => 5.2.1",
    ),
    (
        "vercel/next.js",
        "Provide environment information",
        "Operating System:\n Platform: win32\n Version: 4.1.0\nRelevant Packages:\n next: 5.2.0\n"
        " eslint-config-next: 4.1.0",
    ),
    ("babel/babel", "Environment", f"{ENVINFO} @babel/preset-env: 4.1.0\n @babel/core: ^5.1.0 => 5.2.0"),
    (
        "angular/angular",
        "Please provide the environment you discovered this bug in",
        "Angular CLI: 5.2.3\nNode: 4.1.0\n\nAngular: 5.2.0\n@angular-devkit/core 4.1.0\nrxjs 4.1.1",
    ),
    (
        "rust-lang/rust",
        "Meta",
        "rustc 5.2.0-nightly (a2f5f9691 2024-02-02)\nbinary: rustc\nrelease: 5.2.0-nightly\n"
        "LLVM version: 4.1.4",
    ),
    (
        "pingcap/tidb",
        "4. What is your TiDB version? (Required)",
        "Release Version: v5.2.0\nEdition: Community\nGoVersion: go4.1.3\nTiKV Min Version: v4.1.0",
    ),
    (
        "pydantic/pydantic",
        "Python, Pydantic & OS Version",
        "pydantic version: 5.2.0\npydantic-core version: 4.1.1\npython version: 4.1.4",
    ),
    (
        "yt-dlp/yt-dlp",
        "Verbose log",
        "[debug] Command-line config: ['-vU']\n"
        "[debug] yt-dlp version stable@5.2.0 from yt-dlp/yt-dlp [b634ba7] (pip)\n[debug] Python 4.1.0\n"
        "[debug] exe versions: ffmpeg 4.1",
    ),
    ("prisma/prisma", "Prisma Version", "prisma : 5.2.0\n@prisma/client : 5.2.0\nStudio : 4.1.0"),
    ("php/php-src", "PHP Version", "PHP 5.2.0 (cli)\nZend Engine v4.1.0, Copyright (c) Zend Technologies"),
    ("ray-project/ray", "Versions / Dependencies", "python 4.1\nray[default]==5.2.0\ntorch 4.1"),
    ("ClickHouse/ClickHouse", "How to reproduce", "Which ClickHouse server version to use: 5.2.1.2992"),
    ("bazelbuild/bazel", "What is the output of `bazel info release`?", "release 5.2.0"),
    ("npm/cli", "Environment", "- npm: 5.2.0\n- Node.js: 4.1.0"),
    (
        "red/red",
        "Red version and build date, operating system with version.",
        "Red for Windows version 5.2.3",
    ),
    ("acme/engine", "Your Environment", "Version used: 5.2.0\nOperating System and version: Gentoo 4.1"),
    ("acme/engine", "Version", "5.2.0\nRunning under Gizmo\n  build 4.1.7 of the runner"),
]


@pytest.mark.parametrize(("repository", "heading", "output"), REPORTS, ids=[report[0] for report in REPORTS])
def test_the_projects_version_is_told_from_those_listed_with_it(repository, heading, output):
    finder = VersionFinder(release_lines(RELEASES, repository=repository))
    for answer in (output, f"<details>\n\n```shell\n{output}\n```\n\n</details>"):
        assert finder.find(excerpt=body_excerpt(f"### {heading}\n\n{answer}", repository)).line == "5.2"
