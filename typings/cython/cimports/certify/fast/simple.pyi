from certify.fast.simple import *  # noqa: F403
