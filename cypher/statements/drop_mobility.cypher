// Deletes the measured mobility of the dataset $dataset, to make way for another week's.
MATCH (:Epicordon:Region {dataset: $dataset})-[flow:MOBILITY]->(:Epicordon:Region {dataset: $dataset})
WHERE flow.method IS NOT NULL
DELETE flow
