"""The names of what repeated loads can do to a body."""

from typing import Literal

Mechanism = Literal["alternating_plasticity", "ratcheting"]
Verdict = Literal["elastic", "shakedown", "alternating_plasticity", "ratcheting"]
