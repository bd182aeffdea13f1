// Holds the dataset $key until the transaction ends, creating it if need be, and returns it.
MERGE (dataset:Epicordon {key: $key})
SET dataset:Dataset, dataset.locked = true
REMOVE dataset.locked
RETURN properties(dataset) AS dataset
