"""The two nodes of etc/cluster/ in network namespaces. Needs root."""

from cluster import two_nodes

SCENARIOS = two_nodes.SCENARIOS
