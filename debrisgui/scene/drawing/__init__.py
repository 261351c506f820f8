"""What every view draws with: the camera, lines, solids, the sky and text."""
