"""What data comes packed in: archives, workbooks and web pages. Nothing is ever unpacked to disk."""
