from certify.fast.words cimport Cursor
