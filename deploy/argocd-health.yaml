# Argo CD's health check for the six kinds:
#   kubectl patch configmap argocd-cm -n argocd --patch-file deploy/argocd-health.yaml
data:
  resource.customizations.health.rangr.dev_EdgeNetwork: &check |
    local passing = {Planning = true, Applying = true, Restoring = true, Draining = true, NoEdgeNetwork = true}
    local status = obj.status or {}
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" and condition.observedGeneration == obj.metadata.generation then
        local health = "Degraded"
        if condition.status == "True" then
          health = "Healthy"
        elseif condition.reason == "Paused" then
          health = "Suspended"
        elseif passing[condition.reason] then
          health = "Progressing"
        end
        return {status = health, message = condition.reason .. ": " .. (condition.message or "")}
      end
    end
    return {status = "Progressing", message = "RanGr has not planned this version yet"}
  resource.customizations.health.rangr.dev_OperatorEdgeNode: *check
  resource.customizations.health.rangr.dev_ExternalEdgeNode: *check
  resource.customizations.health.rangr.dev_Link: *check
  resource.customizations.health.rangr.dev_EdgeApp: *check
  resource.customizations.health.rangr.dev_DemandBatch: *check
