"""The step that infers a network from the cases, where no flows were measured."""

import logging

from epicordon.cypher.links import save_links
from epicordon.dataset import Dataset, Mobility
from epicordon.engines.forecast.counts import Counts
from epicordon.engines.forecast.links import as_mobility, fit_network
from epicordon.engines.forecast.network import Network
from epicordon.flows.declare import step
from epicordon.flows.graph import open_store
from epicordon.settings import Settings

logger = logging.getLogger(__name__)


@step("infer the network")
def infer_mobility(dataset: Dataset, settings: Settings) -> Mobility:
    network = fit_network(dataset, Counts.of(dataset.completed().reported), settings.forecast.network)[0]
    mobility = store_network(network, dataset, settings)
    links = int((mobility.origin != mobility.destination).sum())
    logger.info("Inferred %d links between regions from the %s", links, dataset.measure)
    if links:
        logger.warning("inferred links join regions whose curves move together; they are weak evidence of travel")
    return mobility


def store_network(network: Network, dataset: Dataset, settings: Settings) -> Mobility:
    mobility = as_mobility(network, dataset.regions.population, settings.forecast.network)
    with open_store() as store:
        save_links(store.connection, dataset, mobility, network.transmission[mobility.destination, mobility.origin])
    return mobility
