"""From tonight's files to stored rows."""
