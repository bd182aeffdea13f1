// Creates the mobility of the dataset $key from $origin and $destination positions, $travellers and $share.
MATCH (region:Epicordon:Region)-[:OF]->(dataset:Epicordon {key: $key})
WITH region ORDER BY region.position
WITH collect(region) AS regions
UNWIND range(0, size($origin) - 1) AS i
WITH i, regions[$origin[i]] AS origin, regions[$destination[i]] AS destination
CREATE (origin)-[:MOBILITY {travellers: $travellers[i], share: $share[i], week: $week, method: $method}]->(destination)
