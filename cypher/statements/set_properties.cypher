// Sets $properties on the node $key.
MATCH (node:Epicordon {key: $key})
SET node += $properties
