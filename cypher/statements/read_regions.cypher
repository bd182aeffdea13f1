// The regions of the dataset $key, in order.
MATCH (region:Epicordon:Region)-[:OF]->(dataset:Epicordon {key: $key})
OPTIONAL MATCH (region)-[:IN]->(state:Epicordon:State) WHERE dataset.level = 'county'
RETURN properties(region) AS region, state.id AS parent_id, state.name AS parent_name
ORDER BY region.position
