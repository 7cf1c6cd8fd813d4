"""Figures. Every function takes a study and, optionally, matplotlib axes, and returns the axes that it drew on."""
