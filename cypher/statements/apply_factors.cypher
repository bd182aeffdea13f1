// Sets the $factors of the $routes, given by element id, in iteration $iteration.
UNWIND range(0, size($routes) - 1) AS i
MATCH (origin)-[route:ROUTE]->()
WHERE elementId(route) = $routes[i]
WITH origin, route, $factors[i] AS factor
SET route.factor = factor,
    route.iteration = CASE WHEN factor < 1 THEN $iteration END,
    route.impact = CASE WHEN factor < 1 THEN coalesce(route.impact, route.share * origin.prevalence) END
