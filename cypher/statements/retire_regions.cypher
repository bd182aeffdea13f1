// Takes the regions of the dataset $key that are not in $keys out of it. Their nodes stay, for old runs.
MATCH (region:Epicordon:Region)-[member:OF]->(:Epicordon {key: $key})
WHERE NOT region.key IN $keys
DELETE member
SET region.position = null
