"""Where each wheel touches the rail, and with what pressure."""

from railshake.contact.patch import ContactPatch
from railshake.contact.placing import place_wheels

__all__ = ["ContactPatch", "place_wheels"]
