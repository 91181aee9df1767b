"""Where bytes come from: a file, a compressed stream, or a member of an archive."""
