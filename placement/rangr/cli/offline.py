"""A network from the files and options on a command line."""

import argparse
from dataclasses import replace

from rangr.api import overridden
from rangr.cli.running import warn
from rangr.errors import InputError
from rangr.manifests.loader import load
from rangr.planner import Request
from rangr.plans import read_plan
from rangr.problem import Problem, build_problem
from rangr.resources.kinds import Resources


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
