"""What every view draws with: actors, rulers, text and the camera."""
