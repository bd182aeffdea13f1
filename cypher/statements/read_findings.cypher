// The findings of the run $key, in order.
MATCH (:Epicordon {key: $key})-[:FOUND]->(finding:Epicordon:Finding)
RETURN properties(finding) AS finding
ORDER BY finding.position
