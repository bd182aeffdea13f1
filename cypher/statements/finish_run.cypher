// Marks the run $key as finished, ties it to the dataset $dataset, and returns it.
MATCH (run:Epicordon {key: $key}), (dataset:Epicordon {key: $dataset})
WHERE run.status = 'running'
SET run.status = 'finished', run.finished = datetime(), run.warnings = run.warnings + $warnings
REMOVE run.host, run.process, run.process_started
CREATE (run)-[:USED]->(dataset)
RETURN properties(run) AS run
