from certify.fast.resolution import *  # noqa: F403
