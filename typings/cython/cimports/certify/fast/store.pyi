from certify.fast.store import *  # noqa: F403
