"""`audit`: what each of the ODE's assumptions costs, one at a time and then together."""
