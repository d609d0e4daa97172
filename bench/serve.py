#!/usr/bin/python3
"""The last figures of docs/performance.md: how soon `spsr serve` listens, and a cut-out at nside 2048.

It needs the archive that `mvn package` makes, and Debian's python3-requests.
"""
import contextlib
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

sys.dont_write_bytecode = True
import numpy as np  # noqa: E402
import requests  # noqa: E402

import skies  # noqa: E402


@contextlib.contextmanager
def serving(launcher: Path, data: Path) -> Iterator[tuple[str, float]]:
    """Gives the service's address, and the seconds until it listened."""
    log, start = data.with_suffix(".log"), time.perf_counter()
    with log.open("w") as out:
        service = subprocess.Popen([launcher, "serve", "--port=0", f"--data-dir={data}"], stdout=out, stderr=out)
    try:
        while not (found := re.search(r"listening.*?(http://\S+:\d+)\W", log.read_text())):
            if service.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.02)
        yield found[1], time.perf_counter() - start
    finally:
        service.terminate()
        service.wait()


def starts(name: str, launcher: Path, data: Path) -> None:
    times = []
    for _ in range(3):
        with serving(launcher, data) as (_url, seconds):
            times.append(seconds)
    print(f"{name}: listening after {min(times):.1f} to {max(times):.1f} s", flush=True)


def cutouts(url: str) -> None:
    sky = skies.sky("planck-2048")
    about = json.loads((sky / "sky.json").read_text())
    files = {"map": (sky / "map.fits").read_bytes(), "catalogue": (sky / "catalogue.csv").read_bytes()}
    fields = {"method": "fit-l", "fwhmArcmin": about["fwhmArcmin"], "frequencyGhz": about["frequencyGhz"]}
    posted = requests.post(f"{url}/jobs", data=fields, files=files)
    posted.raise_for_status()
    job = f"{url}/jobs/{posted.json()['id']}"
    while (status := requests.get(job).json()["status"]) in ("QUEUED", "EXECUTING"):
        time.sleep(1)
    if status != "COMPLETED":
        sys.exit(f"the job ended as {status}")
    rng, times = np.random.default_rng(1), []
    for glon, glat in zip(rng.uniform(0, 360, 20), np.degrees(np.arcsin(rng.uniform(-1, 1, 20)))):
        start = time.perf_counter()
        requests.get(f"{job}/cutouts.png", params={"glon": glon, "glat": glat}).raise_for_status()
        times.append(1e3 * (time.perf_counter() - start))
    print(f"a cut-out: median {statistics.median(times):.0f} ms, at most {max(times):.0f} ms", flush=True)


def main(scratch: Path) -> None:
    archives = sorted((skies.ROOT / "cli" / "target").glob("spsr-*.tar.gz"))
    if not archives:
        sys.exit("Run mvn package first.")
    subprocess.run(["tar", "-xzf", archives[-1], "-C", scratch, "--strip-components=1"], check=True)
    os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")
    checkout, installed, data = skies.ROOT / "spsr", scratch / "spsr", scratch / "data"
    with serving(checkout, data) as (url, _):
        cutouts(url)
    starts("the checkout", checkout, data)
    starts("an installation", installed, data)
    subprocess.run([installed, "store-classes"], check=True, capture_output=True)
    starts("with stored classes", installed, data)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)  # Under root, PostgreSQL runs as another user.
        main(Path(folder))
