"""A thin file for each job. None imports another, except the study."""
