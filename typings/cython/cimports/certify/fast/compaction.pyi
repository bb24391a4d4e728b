from certify.fast.compaction import *  # noqa: F403
