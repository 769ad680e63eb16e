"""Where each wheel touches the rail, and with what pressure."""

from railshake.contact.patch import ContactPatch
from railshake.contact.placing import Contact, contact_at_position, contact_at_shift

__all__ = ["Contact", "ContactPatch", "contact_at_position", "contact_at_shift"]
