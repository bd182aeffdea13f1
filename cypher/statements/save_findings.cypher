// Stores the $findings of the run $run under the label of its kind. Each has a region's key, or null, and properties.
MATCH (run:Epicordon {key: 'run/' + $run})
UNWIND range(0, size($findings) - 1) AS i
CREATE (run)-[:FOUND]->(finding:Epicordon:Finding:KindOfRun)
SET finding = $findings[i].properties, finding.run = $run, finding.key = 'finding/' + $run + '/' + i, finding.position = i
WITH finding, $findings[i].region AS key
MATCH (region:Epicordon {key: key})
CREATE (finding)-[:FOR]->(region)
