// One region's measures and spending, period by period.
WITH
  "Virginia" AS region, // a region's name or id
  null AS run_id, // a run's id, or its start or end; null for the latest
  null AS dataset, // a dataset's name; null for any
  "central" AS scenario // the scenario's name
MATCH (run:Epicordon:Run {kind: "plan", status: "finished"})-[:HAS_SCENARIO]->(outcome:Scenario {name: scenario})
WHERE (run_id IS NULL OR run.id STARTS WITH run_id OR run.id ENDS WITH run_id)
  AND (dataset IS NULL OR run.dataset = dataset)
WITH run, outcome, region ORDER BY run.finished DESC LIMIT 1
MATCH (outcome)-[:HAS_PLAN]->(plan:Plan)
WHERE toLower(region) IN [toLower(plan.name), toLower(plan.id)]
UNWIND range(0, size(plan.efficacy) - 1) AS i
RETURN plan.id AS id, i + 1 AS period, date(run.as_of) + duration({days: 1 + i * outcome.period_days}) AS start,
  plan.masking[i] AS masking, plan.distancing[i] AS distancing, plan.tracing[i] AS tracing,
  plan.quarantine[i] AS quarantine, plan.lockdown[i] AS lockdown, round(plan.efficacy[i], 4) AS efficacy,
  round(plan.spending[i], 2) AS cost_per_person, plan.virus[i] AS virus, run.dataset AS dataset
ORDER BY id, period
