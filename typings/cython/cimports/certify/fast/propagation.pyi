from certify.fast.propagation import *  # noqa: F403
