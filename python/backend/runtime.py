"""A trimmed Java runtime, and the list of the classes that a run loads from it."""
import os
import re
import subprocess
import sysconfig
import tempfile
from pathlib import Path

# java.se is what Spring and the table readers ask for. The others are found by name, so jdeps cannot list them.
MODULES = ("java.se", "jdk.incubator.vector", "jdk.charsets", "jdk.management", "jdk.naming.dns", "jdk.net",
           "jdk.security.auth", "jdk.unsupported", "jdk.zipfs")


def link(home: Path) -> None:
    """Makes the runtime beside the launcher in this folder, from the JDK that the launcher finds."""
    shown = subprocess.run(["/bin/sh", home / "spsr", "--version"], capture_output=True, text=True,
                           env=os.environ | {"SPSR_JAVA_OPTS": "-XshowSettings:properties"})
    if shown.returncode != 0:
        raise SystemExit(shown.stderr)
    jdk, target = Path(re.findall(r"java\.home = (.*)", shown.stderr)[0]), home / "runtime"
    subprocess.run([jdk / "bin" / "jlink", "--add-modules", ",".join(MODULES), "--strip-java-debug-attributes",
                    "--no-header-files", "--no-man-pages", "--generate-cds-archive", "--output", target], check=True)
    # These serve only compact object headers, which the launcher does not ask for.
    for unused in target.glob("lib/server/*_coh.jsa"):
        unused.unlink()
    origin = [line for line in (jdk / "release").read_text().splitlines(True) if not line.startswith("MODULES=")]
    (target / "release").write_text("".join(origin))


def list_classes(home: Path) -> None:
    """Cleans a tiny sky with what lies in this folder, which also shows that the runtime and the jars suffice."""
    runtime = home / "runtime"
    with tempfile.TemporaryDirectory() as sky:
        done = subprocess.run([runtime / "bin" / "java", "--add-modules=jdk.incubator.vector", "-Dspsr.events=true",
                               f"-XX:DumpLoadedClassList={runtime / 'classes.list'}", "-cp",
                               home / "lib" / "spsr-cli.jar", "spsr.cli.Rehearsal", sky],
                              capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)


def platform_tag(runtime: Path) -> str:
    """A distribution's own JDK uses that system's libraries. Temurin brings its own, and needs only a glibc."""
    system, release = sysconfig.get_platform(), (runtime / "release").read_text()
    machine = os.uname().machine
    if system.startswith("macosx"):
        return f"macosx_11_0_{machine}"
    if "Adoptium" in release and 'LIBC="gnu"' in release:
        minors = [int(minor) for library in runtime.rglob("*.so")
                  for minor in re.findall(rb"GLIBC_2\.(\d+)", library.read_bytes())]
        return f"manylinux_2_{max(17, *minors)}_{machine}"
    return re.sub("[-.]", "_", system)
