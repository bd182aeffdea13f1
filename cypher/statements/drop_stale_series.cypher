// Deletes the series of the dataset $dataset that are not among $names, or whose region has left it.
MATCH (region:Epicordon:Region {dataset: $dataset})-[:REPORTED]->(series:Epicordon:Series)
WHERE region.position IS NULL OR NOT series.name IN $names
DETACH DELETE series
