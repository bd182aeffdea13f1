// Creates the working copy of $scenario in the run $run: the node $key, and a node for each of $regions.
CREATE (scenario:Epicordon:Draft {key: $key, run: $run, scenario: $scenario})
WITH scenario
UNWIND $regions AS region
CREATE (scenario)-[:HAS_PLAN]->(plan:Epicordon:Draft)
SET plan = region, plan.key = $key + '/plan/' + region.position, plan.run = $run, plan.scenario = $scenario
