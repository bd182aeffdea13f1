"""A quick test of whether the publishers of the required US data answer."""

import time
from threading import Thread

import requests

from epicordon.loaders.download import USER_AGENT, address
from epicordon.loaders.us.sources import NYT_STATES, STATE_POPULATIONS
from epicordon.settings import Settings

_PATIENCE_SECONDS = 3.0
# What a firewall or gateway answers in a publisher's place. Any other error is the publisher's own.
_BLOCKED = (403, 407, 502, 503, 504)


def publishers_reachable(settings: Settings) -> bool:
    """Whether the hosts of the cases, flows and populations (or the mirror) all answer within three seconds."""
    urls = [address(publication.urls[0], settings.download) for publication in (NYT_STATES, STATE_POPULATIONS)]
    answered: list[str] = []

    def probe(url: str) -> None:
        try:
            with requests.get(url, headers={"User-Agent": USER_AGENT}, stream=True, timeout=_PATIENCE_SECONDS) as reply:
                if reply.status_code not in _BLOCKED:
                    answered.append(url)
        except requests.RequestException:
            return

    # No time-out covers a name look-up, so the probes run in threads that can be left behind.
    probes = [Thread(target=probe, args=(url,), daemon=True) for url in urls]
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for thread in probes:
        thread.start()
    for thread in probes:
        thread.join(max(deadline - time.monotonic(), 0))
    return len(answered) == len(urls)
