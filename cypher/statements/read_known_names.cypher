// The values that a saved query's parameters can usefully take, by parameter.
RETURN
  COLLECT { MATCH (region:Epicordon:Region) UNWIND [region.name, region.id] AS name RETURN DISTINCT name } AS region,
  COLLECT { MATCH (run:Epicordon:Run {status: "finished"}) RETURN run.id } AS run_id,
  COLLECT { MATCH (dataset:Epicordon:Dataset) RETURN dataset.name } AS dataset,
  COLLECT { MATCH (scenario:Epicordon:Scenario) RETURN DISTINCT scenario.name } AS scenario
