"""The hot loops. They see only arrays, and fill buffers that the caller allocated."""
