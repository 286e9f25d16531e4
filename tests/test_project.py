"""The shape of the project: what may import what, what is exported, and what a wheel holds."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import httpx

import calendars

ROOT = Path(__file__).parent.parent
IMPURE = {"service", "flask", "sqlalchemy", "httpx", "socket", "urllib", "apscheduler", "time"}


def test_the_library_never_imports_the_service_the_network_or_the_clock():
    for path in (ROOT / "calendars").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                is_stopwatch = ast.unparse(node) == "from time import monotonic"
                assert is_stopwatch or IMPURE.isdisjoint(module.partition(".")[0] for module in modules), path
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                assert node.func.attr not in ("now", "utcnow", "today"), path


def test_every_exported_name_is_there_and_in_the_docs():
    manual = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    for name in calendars.__all__:
        assert getattr(calendars, name).__name__ == name
        assert f"`{name}" in manual


def test_a_wheel_serves_outside_the_checkout(tmp_path, spawn):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in "calendars", "service":
        shutil.copytree(ROOT / name, source / name)
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run(
        [*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", tmp_path, source], check=True
    )
    subprocess.run([*pip, "install", "--no-index", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)

    def files(folder):
        paths = (path for name in ("calendars", "service") for path in (folder / name).rglob("*"))
        return {path.relative_to(folder) for path in paths if path.is_file() and path.suffix != ".pyc"}

    assert files(site) == files(source)
    start = site / "service/web/templates/start.html"
    start.write_text(start.read_text(encoding="utf-8").replace("ever collide", "come from the wheel"), encoding="utf-8")
    server = spawn(command=site / "bin/coincide", PYTHONPATH=str(site))
    with httpx.Client(trust_env=False, follow_redirects=True) as visitor:
        assert "come from the wheel" in visitor.get(server.sign_in_link).text
    assert server.api.rule()["reason"] == "There is no calendar to check yet."
