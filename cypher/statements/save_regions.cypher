// Creates or updates the $regions of the dataset $key. Each has key, properties and its parent, or null.
MATCH (dataset:Epicordon {key: $key})
UNWIND $regions AS row
MERGE (region:Epicordon {key: row.key})
SET region:Region, region += row.properties
REMOVE region:State:County
FOREACH (_ IN CASE dataset.level WHEN 'state' THEN [1] ELSE [] END | SET region:State)
FOREACH (_ IN CASE dataset.level WHEN 'county' THEN [1] ELSE [] END | SET region:County)
MERGE (region)-[:OF]->(dataset)
FOREACH (parent IN CASE WHEN row.parent IS NULL THEN [] ELSE [row.parent] END |
  MERGE (state:Epicordon {key: parent.key})
  SET state:State, state += parent
  MERGE (region)-[:IN]->(state))
