// Marks the run $key as failed with $error, unless it has finished.
MATCH (run:Epicordon {key: $key})
WHERE run.status = 'running'
SET run.status = 'failed', run.error = $error, run.finished = datetime()
REMOVE run.host, run.process, run.process_started
