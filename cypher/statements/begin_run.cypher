// Creates a run with $properties.
CREATE (run:Epicordon:Run)
SET run = $properties, run.status = 'running', run.started = datetime()
