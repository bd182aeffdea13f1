// Copies the edges into the scenario $key, from $origin and $destination positions, $travellers, $share and $floor.
MATCH (:Epicordon {key: $key})-[:HAS_PLAN]->(plan)
WITH plan ORDER BY plan.position
WITH collect(plan) AS plans
UNWIND range(0, size($origin) - 1) AS i
WITH i, plans[$origin[i]] AS origin, plans[$destination[i]] AS destination
CREATE (origin)-[route:ROUTE {travellers: $travellers[i], share: $share[i], factor: 1.0, floor: $floor[i]}]->(destination)
RETURN collect(i) AS positions, collect(elementId(route)) AS routes
