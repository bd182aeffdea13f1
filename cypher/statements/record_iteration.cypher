// Keeps an iteration's $figures in the scenario $key, and each region's $prevalence and whether it is $above_target.
MATCH (scenario:Epicordon {key: $key})
CREATE (scenario)-[:HAS_ITERATION]->(iteration:Epicordon:Draft)
SET iteration = $figures, iteration.key = $key + '/iteration/' + $figures.number,
    iteration.run = scenario.run, iteration.scenario = scenario.scenario
WITH scenario
MATCH (scenario)-[:HAS_PLAN]->(plan)
SET plan.prevalence = $prevalence[plan.position], plan.above_target = $above_target[plan.position]
RETURN count(plan) AS regions
