"""This script checks that monitor installs as docs/installing.md says it does.

It asks uv whether every supported system and Python has wheels of all that monitor needs. Then it installs
monitor twice, where the checkout cannot be seen, and uses it: from a wheel at the declared lower bounds on
this machine's oldest supported Python, and from a git URL at the latest releases on its newest.
"""

import ast
import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
)
OLDEST_MACOS = "14.0"
EXTRAS = ("postgres", "dask")
WHEELS_ONLY = ("--only-binary", ":all:")


def requirements() -> list[str]:
    """Return what pyproject.toml requires, with the extras that are for users."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    optional = [each for extra in EXTRAS for each in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *optional]


def at_lower_bound(requirement: str) -> str:
    """Pin the requirement. A resolver's "lowest" would quietly pass over a bound that cannot be installed."""
    if ">=" not in requirement.partition(";")[0]:
        sys.exit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
    return requirement.replace(">=", "==", 1)


def uv_environment() -> dict[str, str]:
    """Return the environment for uv, with the index and certificates of pip, whose settings uv ignores."""
    listed = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], text=True)
    settings = dict(line.split("=", 1) for line in listed.splitlines())
    from_pip = {}
    for section in ("global", "install", ":env:"):
        for setting, variable in (("index-url", "UV_DEFAULT_INDEX"), ("cert", "SSL_CERT_FILE")):
            if value := settings.get(f"{section}.{setting}"):
                from_pip[variable] = ast.literal_eval(value)
    fixed = {"UV_PYTHON_DOWNLOADS": "never", "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    return {**from_pip, **os.environ, **fixed}


def require_wheels_everywhere(needed: list[str]) -> None:
    environment = uv_environment()

    def resolves(target: tuple[str, str]) -> bool:
        platform, python = target
        command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", *WHEELS_ONLY]
        command += ["--python", sys.executable, "--python-platform", platform, "--python-version", python]
        done = subprocess.run(
            command, input="\n".join(needed), env=environment, capture_output=True, text=True
        )
        print(f"Python {python} on {platform}: {done.stderr if done.returncode else 'all wheels exist'}")
        return done.returncode == 0

    with ThreadPoolExecutor(4) as threads:
        resolved = list(threads.map(resolves, product(PLATFORMS, PYTHONS)))
    if not all(resolved):
        sys.exit(f"{resolved.count(False)} of {len(resolved)} systems cannot install monitor from wheels.")


def supported_pythons() -> list[Path]:
    """Return those on the PATH and in pyenv's folder that can make an environment, from the oldest."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    candidates = [Path(sys.executable), *(folder / f"python{v}" for folder in folders for v in PYTHONS)]
    question = "import ensurepip, platform as p; print(p.python_implementation(), p.python_version())"
    found = {}
    for path in filter(Path.is_file, candidates):
        answer = subprocess.run([path, "-c", question], capture_output=True, text=True).stdout
        version = re.fullmatch(r"CPython (3\.\d+)\.(\d+)\n", answer)
        if version and version[1] in PYTHONS:
            found[PYTHONS.index(version[1]), int(version[2])] = path
    return [found[version] for version in sorted(found)]


def install_and_use(python: Path, packages: list[str]) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with TemporaryDirectory() as folder:

        def run(*command: str | Path) -> None:
            subprocess.run(command, cwd=folder, env=environment, check=True)

        # From the checkout, since pyenv's shims choose their Python by the current folder.
        subprocess.run([python, "-m", "venv", Path(folder, "venv")], check=True)
        run("venv/bin/python", "--version")
        run("venv/bin/python", "-m", "pip", "install", "--quiet", *WHEELS_ONLY, *packages)
        run("venv/bin/python", "-c", "import distributed, psycopg")
        run("venv/bin/monitor", "demo")
        run("test", "-s", "monitor-demo/output/annual-2024-run-2/index.html")
        table = ("prevalence", "--subgroup", "gastroschisis", "--out", "prevalence.xlsx")
        run("venv/bin/monitor", "-C", "monitor-demo", *table)
        run("venv/bin/python", "-m", "zipfile", "--test", "prevalence.xlsx")
        run("venv/bin/monitor", "-C", "monitor-demo", "investigations", "report", "1", "--out", "1.docx")


def main() -> None:
    require_wheels_everywhere(requirements())
    pythons = supported_pythons()

    print("From a wheel, at the lower bounds:", flush=True)
    with TemporaryDirectory() as folder:
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder]
        subprocess.run([*build, CHECKOUT], check=True)
        (wheel,) = Path(folder).glob("monitor-*.whl")
        install_and_use(pythons[0], [str(wheel), *map(at_lower_bound, requirements())])

    print("From a git URL, at the latest releases:", flush=True)
    install_and_use(pythons[-1], [f"monitor[{','.join(EXTRAS)}] @ git+{CHECKOUT.as_uri()}"])


if __name__ == "__main__":
    main()
