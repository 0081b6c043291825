"""The general model: a supply network in the standard tables, and a plan for it."""

from cflp_xl.model.network.change import Change
from cflp_xl.model.network.expansion.data import NetworkData
from cflp_xl.model.network.network import Network
from cflp_xl.model.network.plan import COST_KINDS, Accounts, Decisions, Plan, Shipments

__all__ = ["COST_KINDS", "Accounts", "Change", "Decisions", "Network", "NetworkData", "Plan", "Shipments"]
