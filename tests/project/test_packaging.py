"""Installed outside the checkout, from a wheel and from a git URL. Dependencies come from this environment."""

import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.networks import QUICKSTART, ROOT


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What a commit of the working tree would hold."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("placement", "operator"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.so", "__pycache__", "*.egg-info"))
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md"):
        shutil.copy(ROOT / name, folder)
    for step in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Test"],
    ):
        run("git", *step, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_commands_run(repository, tmp_path, source, monkeypatch):
    monkeypatch.setenv("CFLAGS", "-O0")  # it compiles in a fraction of the time
    requirement = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, repository)  # by way of the source distribution
        requirement = next(tmp_path.glob("*.whl"))
        assert any(
            name.startswith("rangr/core/compiled.") and name.endswith(".so")
            for name in zipfile.ZipFile(requirement).namelist()
        )
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    programs = tmp_path / "env" / "bin"
    run(sys.executable, "-m", "pip", "--python", programs / "python", "install", "--no-deps", requirement)
    packages = next((tmp_path / "env").glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in run(
        programs / "python", "-c", "import rangr_operator.runtime.app as app; print(app.__file__)", cwd=tmp_path
    )
    assert "Profit   344" in run(programs / "rangr", "plan", "-f", QUICKSTART, "--report", "map.html", cwd=tmp_path)
    assert "144 steps" in run(programs / "rangr", "replay", "-f", QUICKSTART, "--algorithm", "rangr", cwd=tmp_path)
    for program in ("rangr-operator", "kubectl-rangr"):
        assert "usage" in run(programs / program, "--help", cwd=tmp_path)


def test_without_its_compiled_core_it_refuses_to_run(repository):
    done = subprocess.run(
        [sys.executable, "-c", "import rangr"], cwd=repository / "placement", capture_output=True, text=True
    )
    assert "solver is not compiled" in done.stderr


def test_the_operator_and_planning_need_nothing_that_the_image_leaves_out(tmp_path):
    left_out = re.search(r"grep -vE '\^\((.*?)\)", (ROOT / "deploy" / "Dockerfile").read_text())[1].split("|")
    script = f"""
import importlib, pkgutil, sys
sys.modules.update(dict.fromkeys({left_out}))
import rangr_operator
from rangr.cli.main import main
for module in pkgutil.walk_packages(rangr_operator.__path__, "rangr_operator."):
    importlib.import_module(module.name)
plan = ["plan", "-f", {str(QUICKSTART)!r}, "--report=map.html", "--algorithm=exact"]
print(main(plan), main(["generate", "real"]))
"""
    assert {"matplotlib", "topohub"} <= set(left_out)
    assert run(sys.executable, "-c", script, cwd=tmp_path).endswith("0 2\n")
