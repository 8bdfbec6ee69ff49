"""Writes the cluster constraints that a plan was made for into the statuses, and reads them back.

People read them there, and so do a restarted operator and a plugin that may read nothing else.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import cast

from rangr.model.capacity import CPU, UPF, Footprint, Limit, Need, Source, format_amount, parse_amount
from rangr.model.constraints import ClusterConstraints, Restriction, RestrictionReason, on_empty_nodes
from rangr.model.problem import Problem
from rangr.model.resources.kinds import APP, Resources
from rangr.model.resources.status import ClusterLimit, EdgeAppStatus, Exclusion, PodNeed
from rangr.model.workloads.identity import Size, Workload
from rangr_operator.state.snapshot import Snapshot


def limit_status(limit: Limit) -> ClusterLimit:
    return ClusterLimit(
        resource=limit.resource,
        room=format_amount(limit.resource, limit.amount),
        source=limit.source,
        name=limit.name or None,
        apps=None if limit.apps is None else list(limit.apps),
        learned=limit.learned or None,
    )


def exclusions(restrictions: Iterable[Restriction]) -> list[Exclusion]:
    alike = defaultdict(list)
    for restriction in restrictions:
        alike[restriction.reason, restriction.message, restriction.pods].append(restriction.app)
    return [
        Exclusion(apps=list(apps), reason=reason, message=message, kept_pods=pods)
        for (reason, message, pods), apps in alike.items()
    ]


def footprint_status(problem: Problem, app: str, offline: Footprint) -> dict[str, PodNeed] | None:
    """Returns the app's needs that matter to the plan, where the cluster differs from what the template says."""
    footprint = problem.footprints[app]
    needs = {resource: footprint.get(resource, Need()) for resource in sorted({CPU, *problem.needs_that_matter})}
    return {
        resource: PodNeed(
            per_pod=format_amount(resource, need.per_pod),
            least_size=None if need.least_size is None else format_amount(resource, need.least_size),
            per_workload=format_amount(resource, need.per_workload) if need.per_workload else None,
        )
        for resource, need in needs.items()
        if need != offline.get(resource, Need())
    } or None


def published_constraints(snapshot: Snapshot, resources: Resources) -> ClusterConstraints:
    """Returns the constraints in the statuses, as far as they apply to `resources`, which may have been edited."""
    offline, oens_by_node = on_empty_nodes(resources), resources.oens_by_node()
    statuses = {
        name: status
        for name, status in sorted(snapshot.oen_statuses.items())
        if name in resources.oens and status.node_name == resources.node_of(name)
    }
    limits = [
        _limit(limit, (name,) if limit.source == "PodSize" else oens_by_node[resources.node_of(name)])
        for name, status in statuses.items()
        for limit in status.limits or ()
    ]
    # The statuses of a release without `limits` have only `cpuLimit`.
    limits += (
        Limit(CPU, parse_amount(CPU, status.cpu_limit), (name,), "Node", resources.node_of(name))
        for name, status in statuses.items()
        if status.cpu_limit and not status.limits
    )
    limits += (_limit(quota, tuple(sorted(resources.oens))) for quota in snapshot.network_status.quotas or ())
    keys = {limit.key for limit in limits}
    limits += (limit for limit in offline.limits if limit.key not in keys)
    restrictions = {
        name: tuple(
            Restriction(app, cast(RestrictionReason, exclusion.reason), exclusion.message, exclusion.kept_pods)
            for exclusion in status.excluded
            for app in exclusion.apps
        )
        for name, status in statuses.items()
        if status.excluded
    }
    unavailable = frozenset(name for name, status in statuses.items() if status.node_usable is False)
    footprints = _footprints(snapshot, resources, offline.footprints)
    return ClusterConstraints(footprints, tuple(limits), unavailable, restrictions)


def _footprints(snapshot: Snapshot, resources: Resources, offline: Mapping[str, Footprint]) -> dict[str, Footprint]:
    """Returns the offline footprints, with what the statuses add to those whose template is unchanged."""
    published = {app.name: EdgeAppStatus.model_validate(app.status).footprint for app in snapshot.of(APP)}
    published[UPF] = snapshot.network_status.upf_footprint
    before, after = (version.templates() if version.networks else {} for version in (snapshot.resources, resources))
    return {
        app: {**needs, **{name: _need(name, need) for name, need in (published.get(app) or {}).items()}}
        if before.get(app) == after[app]
        else needs
        for app, needs in offline.items()
    }


def published_sizes(snapshot: Snapshot) -> dict[Workload, Size]:
    """Returns the sizes in the statuses. A UPF's CPU is left out, since its table may have been edited."""
    sizes: dict[Workload, Size] = {}
    for node in snapshot.published_plan.nodes:
        if node.upf_replicas:
            sizes[Workload(node.name)] = Size(node.upf_replicas, 0)
        sizes |= {Workload(node.name, app.name): Size(1, parse_amount(CPU, app.cpu or 0)) for app in node.apps}
    return sizes


def _limit(status: ClusterLimit, oens: tuple[str, ...]) -> Limit:
    amount = parse_amount(status.resource, status.room)
    apps = None if status.apps is None else tuple(status.apps)
    source = cast(Source, status.source)
    return Limit(status.resource, amount, oens, source, status.name or "", apps, bool(status.learned))


def _need(resource: str, status: PodNeed) -> Need:
    least = None if status.least_size is None else parse_amount(resource, status.least_size)
    return Need(parse_amount(resource, status.per_pod), least, parse_amount(resource, status.per_workload or 0))
