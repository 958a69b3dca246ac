"""Predicted reliability of load points, from the network's sections and nodes."""
