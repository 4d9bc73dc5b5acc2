"""Here and not in the package's metadata, which a platform that runs the checkout does not install."""

VERSION = "0.1.0"
