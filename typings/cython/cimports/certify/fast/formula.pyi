from certify.fast.formula import *  # noqa: F403
