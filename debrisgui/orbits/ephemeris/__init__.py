"""An object's orbit as a table of states, such as its operator publishes."""
