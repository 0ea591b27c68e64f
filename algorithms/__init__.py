"""The Processing face: the provider, the frame that all algorithms share, and a folder for each group."""
