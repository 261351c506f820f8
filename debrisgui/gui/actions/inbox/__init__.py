"""The inbox in the window: what is on show, what is watched for, and the event that is open."""
