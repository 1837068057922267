"""The review: how the files were read, and the questions that matter."""
