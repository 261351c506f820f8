"""From bytes to named fields, whatever the message means."""
