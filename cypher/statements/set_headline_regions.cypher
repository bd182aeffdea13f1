// Shows the central scenario of the run $run on the regions of the dataset $key. A null run clears the figures.
MATCH (dataset:Epicordon {key: $key})
SET dataset.latest_run = $run
WITH dataset
MATCH (region:Epicordon:Region {dataset: dataset.name})
OPTIONAL MATCH (region)<-[:FOR]-(plan:Epicordon:Plan {scenario: 'central'})
WHERE plan.run = $run
SET region += {
  run: plan.run, status: plan.status, ratio: plan.ratio, strategy: plan.strategy,
  cost_per_person: plan.cost_per_person, travel_cut: plan.travel_cut,
  baseline_infections: plan.baseline_infections, planned_infections: plan.planned_infections,
  reduction_from_measures: plan.reduction_from_measures, reduction_from_travel: plan.reduction_from_travel
}
