// Deletes the run $run of the dataset $dataset, with all that it wrote.
CALL {
  MATCH (:Epicordon:Region {dataset: $dataset})-[written:RESTRICTED]->(:Epicordon:Region)
  WHERE written.run = $run
  DELETE written
}
CALL {
  MATCH (node:Epicordon {run: $run})
  WHERE NOT node:Region
  DETACH DELETE node
}
MATCH (run:Epicordon {key: 'run/' + $run})
DETACH DELETE run
