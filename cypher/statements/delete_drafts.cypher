// Deletes a batch of the working nodes of the run $run: of $scenario, or of all if that is null.
MATCH (draft:Epicordon {run: $run})
WHERE draft:Draft AND draft.scenario = coalesce($scenario, draft.scenario)
WITH draft LIMIT 1000
DETACH DELETE draft
RETURN count(*) AS deleted
