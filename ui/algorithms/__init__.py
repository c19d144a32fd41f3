"""The Processing algorithms: one class for all jobs that give layers, and one for each document."""
