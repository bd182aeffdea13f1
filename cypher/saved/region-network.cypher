// A graph of the busiest routes into one region, as the plan leaves them.
WITH
  "Virginia" AS region, // a region's name or id
  15 AS top, // how many routes to show
  null AS run_id, // a run's id, or its start or end; null for the latest
  null AS dataset, // a dataset's name; null for any
  "central" AS scenario // the scenario's name
MATCH (run:Epicordon:Run {kind: "plan", status: "finished"})-[:HAS_SCENARIO]->(outcome:Scenario {name: scenario})
WHERE (run_id IS NULL OR run.id STARTS WITH run_id OR run.id ENDS WITH run_id)
  AND (dataset IS NULL OR run.dataset = dataset)
WITH run, outcome, region, top ORDER BY run.finished DESC LIMIT 1
MATCH (outcome)-[:HAS_PLAN]->(plan:Plan)
WHERE toLower(region) IN [toLower(plan.name), toLower(plan.id)]
MATCH (origin:Plan)-[route:ROUTE]->(plan)
WHERE origin <> plan
WITH top, route ORDER BY route.travellers DESC
WITH top, collect(route) AS routes
UNWIND routes[..top] AS route
RETURN startNode(route) AS origin, route, endNode(route) AS destination
