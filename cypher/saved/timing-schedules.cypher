// Each region's recommended schedule of measures, and its peak of patients against its beds.
WITH
  null AS region, // a region's name or id; null for all
  null AS run_id, // a run's id, or its start; null for the latest
  null AS dataset // a dataset's name; null for any
MATCH (run:Epicordon:Run {kind: "timing", status: "finished"})
WHERE (run_id IS NULL OR run.id STARTS WITH run_id) AND (dataset IS NULL OR run.dataset = dataset)
MATCH (run)-[:FOUND]->(found:Timing)
WHERE region IS NULL OR toLower(region) IN [toLower(found.name), toLower(found.id)]
WITH run, collect(found) AS findings ORDER BY run.finished DESC LIMIT 1
UNWIND findings AS found
RETURN found.id AS id, found.name AS name, found.schedule AS schedule,
  found.passive_score AS passive_score, found.active_score AS active_score, found.beds AS beds,
  found.passive_bed_load AS passive_bed_load, found.active_bed_load AS active_bed_load
ORDER BY passive_score DESC, id
