// Replaces the inferred network of the dataset $dataset with $links: origin and destination keys, and properties.
OPTIONAL MATCH (:Epicordon:Region {dataset: $dataset})-[old:INFERRED]->(:Epicordon:Region {dataset: $dataset})
WHERE old.as_of IS NOT NULL
DELETE old
WITH count(*) AS _
UNWIND $links AS link
MATCH (origin:Epicordon {key: link.origin}), (destination:Epicordon {key: link.destination})
CREATE (origin)-[:INFERRED {as_of: $as_of, rate: link.rate, share: link.share, travellers: link.travellers}]->(destination)
