import inspect
import os
import pydoc
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import spsr

WHEELS = Path(os.environ["SPSR_WHEELS"])


def command(*arguments, program="spsr", **environment):
    return subprocess.run([program, *arguments], capture_output=True, text=True, env=os.environ | environment)


def test_the_command_is_on_the_path_and_runs_on_its_own_java():
    assert shutil.which("java") is None
    shown = command("--version", SPSR_JAVA_OPTS="-XshowSettings:properties")
    assert shown.stdout == f"spsr {spsr.__version__}\n"
    assert f"java.home = {os.path.realpath(sys.prefix)}" in shown.stderr


def test_a_run_starts_from_stored_classes():
    log = command("clean", "--help", SPSR_JAVA_OPTS="-Xlog:class+load:stdout").stdout
    assert "spsr.cli.Main source: shared objects file" in log


def test_a_cache_that_cannot_be_written_stops_nothing(tmp_path):
    (tmp_path / "a file").touch()
    assert command("clean", "--help", XDG_CACHE_HOME=str(tmp_path / "a file")).returncode == 0


def test_without_the_service_help_works_and_serve_says_what_to_install():
    assert "clean" in command("--help").stdout
    refused = command("serve", "--port", "0")
    assert refused.returncode == 1 and "spsr_serve-*.whl" in refused.stderr


def test_no_wheel_asks_an_index_for_a_name_that_is_not_published():
    required = set()
    for path in WHEELS.glob("*.whl"):
        with zipfile.ZipFile(path) as wheel:
            metadata, = (name for name in wheel.namelist() if name.endswith(".dist-info/METADATA"))
            required |= set(re.findall(r"(?m)^Requires-Dist: ([\w.-]+)", wheel.read(metadata).decode()))
    assert required == {"astropy", "numpy", "requests", "tqdm"}


def test_each_wheel_is_within_the_limit_of_pypi_and_the_first_has_the_notices():
    assert [wheel.stat().st_size < 100e6 for wheel in WHEELS.glob("*.whl")] == [True, True]
    with zipfile.ZipFile(next(WHEELS.glob("spsr-*.whl"))) as wheel:
        assert "LGPL" in wheel.read("spsr_runtime/THIRD-PARTY.txt").decode()


def test_the_archive_with_a_runtime_needs_no_java(tmp_path):
    with tarfile.open(next(WHEELS.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path)
    launcher, = tmp_path.glob("*/spsr")
    shown = command("serve", "--help", program=launcher, SPSR_JAVA_OPTS="-XshowSettings:properties")
    assert "--data-dir" in shown.stdout and f"java.home = {tmp_path}" in shown.stderr


@pytest.mark.parametrize("name", ["clean", "detect"])
def test_every_flag_is_a_keyword_that_help_explains(name):
    flags = set(re.findall(r"(?m)^ {6}--([\w-]+)", command(name, "--help").stdout))
    keywords = {flag.replace("-", "_") for flag in flags}
    assert "fwhm_arcmin" in keywords
    for function in (getattr(spsr, name), getattr(spsr.Client("http://localhost"), name)):
        assert set(inspect.signature(function).parameters) - {"progress"} == keywords
        assert "full width at half maximum" in pydoc.render_doc(function)


def test_a_type_checker_sees_the_keywords(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-numpy.*]\nfollow_imports=skip\nfollow_imports_for_stubs=True\n")
    (tmp_path / "script.py").write_text(
        "import spsr\n"
        "spsr.clean('K.fits', fwhm_arcmin=60, method='gls', unit='mK').warnings[0].upper()\n"
        "spsr.clean('K.fits', fwhm_arcsec=60)\n"
        "spsr.Client('http://localhost').submit('K.fits', method='best').result().fluxes\n"
        "spsr.survey({}, frequency_ghz='high')['K'].cleaned\n")
    said = subprocess.run([sys.executable, "-m", "mypy", "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert re.findall(r"(?m)^(.*): error", said.stdout) == ["script.py:3", "script.py:4", "script.py:5"], said.stdout
