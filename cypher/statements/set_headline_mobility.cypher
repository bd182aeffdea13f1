// Shows the factors of the central scenario of the run $run on the mobility of the dataset $key.
MATCH (:Epicordon {key: $key})<-[:OF]-(destination:Epicordon:Region)
WITH destination, [
  (destination)<-[cut:RESTRICTED]-(origin) WHERE cut.run = $run AND cut.scenario = 'central' | [origin, cut.factor]
] AS cuts
WITH destination, cuts, CASE WHEN $run IS NOT NULL THEN 1.0 END AS unrestricted
MATCH (destination)<-[flow:MOBILITY]-(origin:Epicordon:Region)
WHERE flow.method IS NOT NULL
SET flow.factor = coalesce([cut IN cuts WHERE cut[0] = origin | cut[1]][0], unrestricted)
