"""Installed as a user would, outside the checkout. Only the dependencies are borrowed."""

import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.request

import pytest

from tests.needs import ROOT, program

PARTS = ("coach", "devices", "sim", "config")


def installed(tmp_path, how):
    """The `coach` command, and the environment that it needs."""

    def run(*command):
        ran = subprocess.run(command, cwd=source, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr

    source, target = tmp_path / "source", tmp_path / "installed"
    for part in PARTS:
        shutil.copytree(ROOT / part, source / part, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if how == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, ".")
        (package,) = tmp_path.glob("*.whl")
    else:
        git = (program("git"), "-c", "user.name=test", "-c", "user.email=test@localhost")
        for step in (["init"], ["add", "."], ["commit", "-m", "All"]):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", target, package)
    shutil.rmtree(source)

    # -S leaves out the editable install of the checkout.
    env = {"PYTHONPATH": f"{target}:{sysconfig.get_path('purelib')}"}
    return (sys.executable, "-S", target / "bin" / "coach"), env


@pytest.mark.parametrize("how", ["wheel", "git"])
def test_the_demo_runs_to_its_summary(tmp_path, start, how):
    command, env = installed(tmp_path, how)
    demo = start(
        "demo",
        "--speed",
        1200,
        "--mqtt-port",
        0,
        "--http-port",
        0,
        command=command,
        env=env,
        cwd=tmp_path,
    )
    with urllib.request.urlopen(f"{demo.url}static/main.js") as page:
        assert b"render" in page.read()
    assert demo.wait() == 0 and "Summary for Demo" in demo.output and "Warning" not in demo.output


def test_the_manuals_simulations_run_as_printed(tmp_path):
    def run(*words):
        ran = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        assert "The worst person" in (tmp_path / "runs.html").read_text()
        (tmp_path / "runs.html").unlink()
        return ran.stdout

    command, env = installed(tmp_path, "wheel")
    manual = (ROOT / "docs" / "simulation.md").read_text()
    controller, typed, script = re.findall(r"```\w+\n(.*?)```", manual, re.S)
    (tmp_path / "mine.py").write_text(controller)
    (tmp_path / "study.py").write_text(script)
    assert re.search("coach +Steady", run(*command, *typed.split()[1:], "--people", "2"))
    assert "your own body; your own sensor" in run(sys.executable, "-S", "study.py")
