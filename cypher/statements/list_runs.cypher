// Runs, newest first, with a plan's headline. $dataset, $kind and $status narrow them down unless null.
MATCH (run:Epicordon:Run)
WHERE run.dataset = coalesce($dataset, run.dataset) AND run.kind = coalesce($kind, run.kind)
  AND run.status = coalesce($status, run.status)
OPTIONAL MATCH (run)-[:HAS_SCENARIO]->(central:Epicordon:Scenario {name: 'central'})
RETURN properties(run) AS run, central {.reached, .regions, .ratio, .cost_per_person, .travel_cut} AS headline
ORDER BY coalesce(run.finished, run.started) DESC
