// Every finished plan and scenario, with the latest first.
WITH
  null AS dataset // a dataset's name; null for any
MATCH (run:Epicordon:Run {kind: "plan", status: "finished"})-[:HAS_SCENARIO]->(outcome:Scenario)
WHERE dataset IS NULL OR run.dataset = dataset
WITH run, outcome ORDER BY run.finished DESC, outcome.name
RETURN run.id AS run, run.dataset AS dataset, run.synthetic AS synthetic, run.as_of AS as_of,
  outcome.name AS scenario, outcome.reached AS reached, outcome.regions AS regions, round(outcome.ratio, 4) AS ratio,
  round(outcome.cost_per_person, 2) AS cost_per_person, round(outcome.travel_cut, 4) AS travel_cut
