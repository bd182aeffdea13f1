// The mobility of the dataset $key, a row per destination.
MATCH (:Epicordon {key: $key})<-[:OF]-(destination:Epicordon:Region)<-[flow:MOBILITY]-(origin:Epicordon:Region)
WHERE flow.method IS NOT NULL
RETURN destination.position AS destination, collect(origin.position) AS origins, collect(flow.travellers) AS travellers
