"""Flight under precise forces. Only `flight` imports satkit, and only when it first flies."""
