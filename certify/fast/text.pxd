# Nothing here is called from C. This file makes the build compile text.py.
