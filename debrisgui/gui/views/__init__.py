"""The 3D views, the plots and the playback."""
