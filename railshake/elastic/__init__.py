"""The purely elastic stress that a passing wheel causes in a rail on its foundation."""

from railshake.elastic.passage import Passage, wheel_passages, wheel_stations

__all__ = ["Passage", "wheel_passages", "wheel_stations"]
