"""Reads a network from the files and options on a command line."""

import argparse
from dataclasses import replace

from rangr.analysis.view import View
from rangr.api.planning import overridden
from rangr.base.errors import InputError
from rangr.cli.arguments import add_files, add_solver_options
from rangr.cli.progress import showing_progress
from rangr.cli.running import warn
from rangr.formats.manifests.loader import load
from rangr.formats.manifests.plan_files import read_plan
from rangr.model.plans import Plan
from rangr.model.problem import Problem, build_problem
from rangr.model.resources.kinds import Resources
from rangr.solvers.exact.bound import upper_bound
from rangr.solvers.planner import Request, make_plan, with_bound, with_claims_of
from rangr.solvers.space.current_plan import Penalties, left_unchanged
from rangr.verifier import find_violations


def read_network(given: argparse.Namespace, plan_path: str | None = None) -> tuple[Resources, Problem]:
    if plan_path == "-" and "-" in given.filename:
        raise InputError("the manifests and the plan cannot both come from standard input")
    resources = load(*given.filename, namespace=given.namespace)
    problem = build_problem(resources)
    for notice in problem.notices:
        warn(notice)
    return resources, problem


def read_request(given: argparse.Namespace, previous: str | None = None) -> tuple[Resources, Request]:
    resources, problem = read_network(given, previous)
    request = Request.of(problem, resources.network, read_plan(previous) if previous else None)
    request = overridden(request, given.algorithm, given.refine, given.seed)
    return resources, request if given.time_limit is None else replace(request, time_limit=given.time_limit)


def view_of(resources: Resources, request: Request, plan: Plan) -> View:
    def request_for(changed: Resources) -> Request:
        if changed.network.solver != resources.network.solver:
            return Request.of(build_problem(changed), changed.network, plan)
        penalties = Penalties.of(changed.network.replanning)
        return replace(request, problem=build_problem(changed), penalties=penalties, previous=plan)

    return View(resources, request.problem, plan, request_for)


def _reopened(request: Request, saved: Plan) -> Plan:
    """Returns a saved plan under the present inputs. It keeps its bound only if it was made for these very inputs."""
    plan = left_unchanged(request.problem, saved, "NotYetPlanned")
    if request.is_input_of(saved):
        return with_claims_of(plan, saved)
    return with_bound(plan.model_copy(update={"algorithm": saved.algorithm}), upper_bound(request.problem))


def _view_of_files(given: argparse.Namespace) -> View:
    resources, request = read_request(given, given.plan)
    if request.previous and (violations := find_violations(request.problem, request.previous)):
        raise InputError(f"{given.plan}: the plan does not fit these manifests: {violations[0]}")
    return view_of(resources, request, _reopened(request, request.previous) if request.previous else make_plan(request))


class Files:
    """The view source of `rangr status` and its like: manifests, which are planned here unless a plan is given."""

    change_flags: tuple[str, ...] = ("--apply",)

    def __init__(self) -> None:
        self._view: View | None = None

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        add_files(parser)
        parser.add_argument("--plan", metavar="PLAN.json", help="the running plan (default: plan the network now)")
        add_solver_options(parser)

    def view(self, given: argparse.Namespace, may_be_empty: bool = False) -> View:
        if self._view is None:
            with showing_progress():
                self._view = _view_of_files(given)
        return self._view
