"""How a job talks to its host while it runs."""


class Feedback:
    """Silent. Each host overrides what it can show."""

    def inform(self, message: str) -> None:
        """Report a choice that was made for the user."""

    def warn(self, message: str) -> None:
        """Report something that the result lacks."""

    def progress(self, share: float) -> None:
        """Report the share done, from 0 to 1. The host raises here to cancel."""
