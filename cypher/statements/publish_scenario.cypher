// Turns the working copy of the scenario $key into a result of the run $run, on the regions keyed $prefix + id.
MATCH (run:Epicordon {key: 'run/' + $run}), (scenario:Epicordon {key: $key})
REMOVE scenario:Draft
SET scenario:Scenario, scenario.name = scenario.scenario, scenario.position = $position
CREATE (run)-[:HAS_SCENARIO]->(scenario)
WITH scenario
CALL {
  WITH scenario
  MATCH (scenario)-[:HAS_ITERATION]->(iteration)
  REMOVE iteration:Draft
  SET iteration:Iteration
}
CALL {
  WITH scenario
  MATCH (scenario)-[:HAS_PLAN]->(plan)
  MATCH (region:Epicordon {key: $prefix + plan.id})
  REMOVE plan:Draft
  SET plan:Plan
  CREATE (plan)-[:FOR]->(region)
}
RETURN count(scenario) AS published
