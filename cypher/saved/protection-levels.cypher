// The share of each region's agents that is infected, with evolving protection and with none.
WITH
  null AS region, // a region's name or id; null for all
  null AS run_id, // a run's id, or its start; null for the latest
  null AS dataset // a dataset's name; null for any
MATCH (run:Epicordon:Run {kind: "protection", status: "finished"})
WHERE (run_id IS NULL OR run.id STARTS WITH run_id) AND (dataset IS NULL OR run.dataset = dataset)
MATCH (run)-[:FOUND]->(found:Protection)
WHERE region IS NULL OR toLower(region) IN [toLower(found.name), toLower(found.id)]
WITH run, collect(found) AS findings ORDER BY run.finished DESC LIMIT 1
UNWIND findings AS found
RETURN found.id AS id, found.name AS name, found.infected AS infected,
  found.infected_low AS infected_low, found.infected_high AS infected_high,
  found.unprotected_infected AS unprotected_infected, found.protection AS protection, found.centrality AS centrality
ORDER BY infected DESC, id
