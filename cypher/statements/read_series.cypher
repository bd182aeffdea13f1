// The series $name of the regions of the dataset $key, with nothing after $as_of.
MATCH (:Epicordon {key: $key})<-[:OF]-(region:Epicordon:Region)
WITH region ORDER BY region.position
MATCH (region)-[:REPORTED]->(series:Epicordon:Series {name: $name})
WHERE series.start <= $as_of
RETURN region.position AS position, series.start AS start,
       series.values[..duration.inDays(series.start, $as_of).days + 1] AS values
