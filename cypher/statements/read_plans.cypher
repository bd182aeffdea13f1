// The plans of the scenario $key, each with its inbound routes.
MATCH (:Epicordon {key: $key})-[:HAS_PLAN]->(plan:Epicordon:Plan)
RETURN properties(plan) AS plan, [
  (plan)<-[route:ROUTE]-(origin:Epicordon) |
  [origin.position, route.travellers, route.share, route.factor, route.iteration, route.impact]
] AS routes
