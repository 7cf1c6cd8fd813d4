from epicross.cli.flags import *  # noqa  # SHIM
