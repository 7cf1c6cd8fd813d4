"""`sensitivity`: what R0 and the growth rate depend on most, and which redirection of travellers lowers R0 most."""
