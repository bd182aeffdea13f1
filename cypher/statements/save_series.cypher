// Stores the series $name from $start on. Each of $rows has a region's key and its values.
UNWIND $rows AS row
MATCH (region:Epicordon {key: row.key})
MERGE (series:Epicordon {key: 'series/' + $name + '/' + row.key})
ON CREATE SET series:Series, series.name = $name
SET series.start = $start, series.values = row.values
MERGE (region)-[:REPORTED]->(series)
