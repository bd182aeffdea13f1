// The scenarios of the run $key, in order, each with its iterations.
MATCH (:Epicordon {key: $key})-[:HAS_SCENARIO]->(scenario:Epicordon:Scenario)
RETURN properties(scenario) AS scenario,
       [(scenario)-[:HAS_ITERATION]->(iteration:Epicordon) | properties(iteration)] AS iterations
ORDER BY scenario.position
