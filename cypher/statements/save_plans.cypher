// Sets the figures in $rows, each with its position, on the working plans of the scenario $key.
UNWIND $rows AS row
MATCH (plan:Epicordon {key: $key + '/plan/' + row.position})
SET plan += row
REMOVE plan.above_target
