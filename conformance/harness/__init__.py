"""Drives jepa4j from outside, as a user does. Importing it switches off the Python libraries' usage reporting."""

import os

os.environ.update(DO_NOT_TRACK="1", HF_HUB_DISABLE_TELEMETRY="1", ORT_DISABLE_TELEMETRY="1")
