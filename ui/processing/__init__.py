"""The Processing provider: its algorithms, their parameters and their dialogs."""
