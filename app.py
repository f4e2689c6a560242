"""The dashboard's entry point."""

from efficiency.ui import router

router.run()
