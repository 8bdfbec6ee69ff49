"""Generated files are current, configuration loads in its own tools, and the docs cover what there is."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from lupa.lua51 import LuaRuntime

import rangr
from hack.generate.__main__ import generated_files
from hack.tools import toolbox
from rangr.base.reasons import MEANINGS
from rangr.formats.schema.crds import crd
from rangr.model.resources.kinds import KINDS
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations
from rangr_operator.reporting.metrics import GAUGES, Metrics
from tests.networks import QUICKSTART, ROOT, problem_of, read_objects

DOCS = ROOT / "docs"
PROMETHEUS = ROOT / "deploy" / "prometheus"


def test_generated_files_are_current():
    assert [path.name for path, text in generated_files() if path.read_text() != text] == [], "run `make generate`"


def rules_on_int_or_string(schema):
    if isinstance(schema, dict):
        if schema.get("x-kubernetes-int-or-string"):
            yield from (validation["rule"] for validation in schema.get("x-kubernetes-validations", ()))
        for inner in schema.values():
            yield from rules_on_int_or_string(inner)


def test_no_rule_reads_an_int_or_string_since_kubernetes_1_33_would_refuse_the_crd():
    schemas = [version["schema"] for kind in KINDS.values() for version in crd(kind)["spec"]["versions"]]
    assert {rule for schema in schemas for rule in rules_on_int_or_string(schema)} == {"type(self) in [string]"}


@pytest.mark.parametrize(
    "arguments",
    [["check", "config", PROMETHEUS / "config.yaml"], ["test", "rules", Path(__file__).with_name("alerts.test.yaml")]],
)
def test_promtool_accepts_the_configuration_and_the_alerts(arguments):
    done = subprocess.run([toolbox.prometheus("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("typo", "complaint"), [("nodes:", '"docker": executable file not found'), ("nodez:", "unable to decode config")]
)
def test_kinds_own_loader_reads_the_config(tmp_path, typo, complaint):
    (tmp_path / "kind.yaml").write_text((ROOT / "kind-config.yaml").read_text().replace("nodes:", typo))
    command = [
        toolbox.client("kind"),
        "create",
        "cluster",
        f"--config={tmp_path / 'kind.yaml'}",
        f"--kubeconfig={tmp_path / 'config'}",
    ]
    assert (
        complaint
        in subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, text=True).stderr
    )


def test_kind_has_a_worker_for_each_oen_of_the_quick_start():
    assert sorted(re.findall(r"nodeRegistration: \{name: (\S+)\}", (ROOT / "kind-config.yaml").read_text())) == sorted(
        rangr.load(QUICKSTART).oens
    )


def test_each_alert_metric_and_reason_is_in_the_docs():
    alerts = [rule["alert"] for rule in read_objects(PROMETHEUS / "alerts.yaml")[0]["groups"][0]["rules"]]
    metrics = {family.name for family in Metrics(bool).registry.collect() if family.name.startswith("rangr_")}
    assert metrics > GAUGES.keys()
    for page, names in (("alerts.md", alerts), ("monitoring.md", metrics), ("troubleshoot.md", MEANINGS)):
        assert [name for name in names if name not in (DOCS / page).read_text()] == []


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *DOCS.glob("*.md")]
    targets = [
        page.parent / target for page in pages for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    ]
    assert [target for target in targets if not target.exists()] == []
    assert set(DOCS.glob("*.md")) <= set(targets)


def test_the_source_files_that_the_docs_name_exist():
    files = [
        str(path) for folder in ("placement", "operator", "hack", "tests") for path in (ROOT / folder).rglob("*.py")
    ]
    named = {name for page in DOCS.glob("*.md") for name in re.findall(r"`([\w/]+\.py)`", page.read_text())}
    assert [name for name in named - {"setup.py"} if not any(file.endswith(f"/{name}") for file in files)] == []


@pytest.mark.parametrize(
    ("ready", "health"),
    [
        (None, "Progressing"),
        (("True", "PlanApplied", 1), "Progressing"),
        (("True", "PlanApplied", 2), "Healthy"),
        (("False", "Applying", 2), "Progressing"),
        (("False", "Paused", 2), "Suspended"),
        (("False", "InvalidSpec", 2), "Degraded"),
    ],
)
def test_argo_cds_health_check(ready, health):
    lua, checks = LuaRuntime(), read_objects(ROOT / "deploy" / "argocd-health.yaml")[0]["data"]
    status = {"observedGeneration": -1}
    if ready:
        status["conditions"] = [
            dict(zip(("type", "status", "reason", "observedGeneration"), ("Ready", *ready), strict=True))
        ]
    lua.globals().obj = lua.table_from({"metadata": {"generation": 2}, "status": status}, recursive=True)
    found = {key.rpartition("_")[2]: lua.execute(script).status for key, script in checks.items()}
    assert found == dict.fromkeys(KINDS, health)


def test_the_solver_in_the_architecture_guide_makes_a_feasible_plan():
    names = {"SearchSpace": SearchSpace, "Solution": object}
    exec(re.search(r"```python\n(.*?)```", (DOCS / "architecture.md").read_text(), re.DOTALL)[1], names)
    space = SearchSpace(problem_of(read_objects(QUICKSTART)))
    plan = space.plan_of(names["first_come"](space))
    assert (find_violations(space.problem, plan), plan.assignments[0].outcome) == ([], "Local")
